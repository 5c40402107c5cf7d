import {withScriptEnvironment} from '@yarn-skein/core/scripts/scriptEnvironment';
import {addWrapper, getBinaryCommands, type Wrappers} from '@yarn-skein/core/scripts/wrappers';
import type {Project} from '@yarnpkg/core';
import {npath, ppath, xfs} from '@yarnpkg/fslib';

import {isInstalled} from './isInstalled';
import {readWaitingScripts} from './waitingScripts';

/**
 * In `yarn install && tool`, the script's environment was made before the install, and can't be changed
 * from here. Its bin folder can: it gets the new binaries, and a `node`, that turn PnP on by themselves.
 */
export async function equipWaitingScripts(project: Project): Promise<void> {
  // An install may have only updated the lockfile.
  if (!isInstalled(project))
    return;

  for (const [binFolder, manifestPath] of readWaitingScripts(process.env).map(paths => paths.map(npath.toPortablePath))) {
    const workspace = project.tryWorkspaceByCwd(ppath.dirname(manifestPath));
    if (workspace === null || !xfs.existsSync(binFolder) || !project.storedPackages.has(workspace.anchoredLocator.locatorHash))
      continue;

    const nodeOptions = await withScriptEnvironment(workspace, {env: {NODE_OPTIONS: ``}}, async ({env}) => env.NODE_OPTIONS);
    const wrappers: Wrappers = new Map();

    for (const [name, argv] of [[`node`, [process.execPath]] as const, ...await getBinaryCommands(workspace)])
      addWrapper(wrappers, name, [...argv], nodeOptions);

    for (const [name, content] of wrappers)
      await xfs.writeFilePromise(ppath.join(binFolder, name), content, {mode: 0o755});
  }
}
