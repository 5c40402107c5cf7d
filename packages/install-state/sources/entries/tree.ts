// What an install has made, as each linker records it.
export {listBuildablePackages} from '../inference/builds';
export {type DirectDependencies, isPackagePresent} from '../tree/directDependencies';
export {digestBuilds, hasLinked, type InstallState, readInstallState} from '../tree/installState';
export {
  findForeignInstalls, FOREIGN_FILES, getMainFile, getTreeDate, identifyTree, listPackages, NODE_MODULES_STATE, PNP_FILE,
  readForeignDates, statTree, type TreeLayout,
} from '../tree/layout';
export {readNodeModulesTree} from '../tree/nodeModules';
export {readTree} from '../tree/readTree';
