// Reading, writing and hashing files by their native paths.
export {digest, digestTextFile} from '../digest';
export {
  ifPresent, isReadOnlyError, listAncestors, listFolder, makeIgnoredFolder, parseYaml, readText, toProjectPath, writeAtomically,
} from '../files';
export {retryWhileBusy} from '../retryWhileBusy';
