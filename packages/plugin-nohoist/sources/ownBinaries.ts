// Yarn looks a binary up by its package alone, whoever asks. With a copy in each of several workspaces,
// a script could get the copy of another, and with it that workspace's plugins and peers.
import {hasErrorCode} from '@yarn-skein/core/errors';
import {makeIgnoredFolder} from '@yarn-skein/core/files/portable';
import {rename} from '@yarn-skein/core/files/rename';
import {findScriptWorkspace} from '@yarn-skein/core/scripts/findScriptWorkspace';
import {addWrapper, type Wrappers} from '@yarn-skein/core/scripts/wrappers';
import {hashUtils, type Locator, type Project, scriptUtils, structUtils, type Workspace} from '@yarnpkg/core';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

/** Where Node finds a direct dependency of the workspace. Null for any other package. */
function findCopy({project, cwd, anchoredLocator}: Workspace, locator: Locator): PortablePath | null {
  const descriptors = project.storedPackages.get(anchoredLocator.locatorHash)?.dependencies.values() ?? [];
  const descriptor = [...descriptors].find(({descriptorHash}) => project.storedResolutions.get(descriptorHash) === locator.locatorHash);

  if (!descriptor || project.tryWorkspaceByLocator(locator))
    return null;

  for (let folder = cwd; ; folder = ppath.dirname(folder)) {
    const location = ppath.join(folder, Filename.nodeModules, structUtils.stringifyIdent(descriptor) as PortablePath);
    if (xfs.existsSync(location))
      return location;

    if (ppath.contains(folder, project.cwd) !== null)
      return null;
  }
}

export function findCopyOfCurrentWorkspace(project: Project, locator: Locator): PortablePath | null {
  const workspace = project.tryWorkspaceByFilePath(project.configuration.startingCwd);
  return workspace && findCopy(workspace, locator);
}

/** Wrappers for the binaries that Yarn would take from another copy than the workspace's. */
async function getCorrections(workspace: Workspace): Promise<Wrappers> {
  const wrappers: Wrappers = new Map();

  // This fails in a tree that isn't installed. If the script needs binaries at all, Yarn will say so.
  const binaries = await scriptUtils.getWorkspaceAccessibleBinaries(workspace).catch(() => []);

  for (const [name, [locator, chosenPath, isNodeScript]] of binaries) {
    const copy = findCopy(workspace, locator);
    if (copy === null)
      continue;

    const {bin} = workspace.project.storedPackages.get(locator.locatorHash)!;
    const path = npath.fromPortablePath(ppath.resolve(copy, bin.get(name)!));

    if (path !== chosenPath)
      addWrapper(wrappers, name, isNodeScript ? [process.execPath, path] : [path]);
  }

  return wrappers;
}

/** The folder is named for its content and appears whole, so that any number of scripts can share it. */
function storeWrappers(project: Project, wrappers: Wrappers): PortablePath {
  const home = ppath.join(project.cwd, `.yarn/nohoist`);
  const folder = ppath.join(home, hashUtils.makeHash(JSON.stringify([...wrappers])).slice(0, 16) as Filename);
  if (xfs.existsSync(folder))
    return folder;

  const draft = `${folder}.${process.pid}` as PortablePath;

  try {
    makeIgnoredFolder(home);
    xfs.mkdirSync(draft, {recursive: true});

    for (const [name, content] of wrappers)
      xfs.writeFileSync(ppath.join(draft, name), content, {mode: 0o755});

    rename(draft, folder);
  } catch (error) {
    // Either another Yarn was first, or the project is read-only and the script is left with Yarn's choice.
    if (!hasErrorCode(error, `EEXIST`, `ENOTEMPTY`, `EPERM`, `EACCES`, `EROFS`))
      throw error;

    xfs.removeSync(draft);
  }

  return folder;
}

/** Yarn fills the script's bin folder after its hook has run, so the corrections need a folder of their own. */
export async function putOwnBinariesFirst(project: Project, env: NodeJS.ProcessEnv): Promise<void> {
  const workspace = findScriptWorkspace(project, env);
  if (!workspace)
    return;

  const wrappers = await getCorrections(workspace);
  if (wrappers.size > 0)
    env.PATH = `${npath.fromPortablePath(storeWrappers(project, wrappers))}${npath.delimiter}${env.PATH}`;
}
