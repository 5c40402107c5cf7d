// The record that each install leaves, from which the check learns what has changed since.
export {findStamp, type FoundStamp, isUntouched} from '../findStamp';
export {describeLastInstall, type LastInstall} from '../lastInstall';
export {checkMachine, knowsBuilds} from '../machine';
export {INSTALLING_VARIABLE, type InstallOutcome, readStamp, removeStamps, type Stamp, STAMP_FOLDER, writeStamp} from '../stamp';
