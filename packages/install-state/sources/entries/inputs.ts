// What an install is made from: the lockfile, the manifests, the settings and local sources.
export {listDeclaredChanges} from '../inputs/changes';
export {digestExtras} from '../inputs/extras';
export {allowsLavaMoatBuilds, pickFields} from '../inputs/fields';
export {getFingerprint, needsModuleLoader, readRanges, takeSnapshot} from '../inputs/snapshot';
export type {InstallFocus, Recipe, Snapshot} from '../inputs/snapshot';
export {findSources, type PackageSource} from '../inputs/sources';
export {listMetRanges} from '../inputs/versions';
export {parseManifest} from '../inputs/workspaces';
export {isLinkLocator, splitLocator} from '../locators';
export {listDescriptors, LOCKFILE, readLockfileText} from '../lockfile';
export {getPlatformName} from '../platform';
export {locateProject, type ProjectLocation} from '../projectRoot';
