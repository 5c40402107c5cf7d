/**
 * Seam: `PnpInstaller.prototype.locateNodeModules`.
 *
 * The Plug'n'Play linker deletes what it finds in the workspaces' node_modules, and warns that it does.
 * No hook is asked, and `pnpIgnorePatterns`, the one way out, also turns Plug'n'Play off for the workspace.
 */
import type {PortablePath} from '@yarnpkg/fslib';
import {PnpInstaller} from '@yarnpkg/plugin-pnp';

import {processWide, warnMissingSeam} from '../processWide';

interface PnpInstallerInternals {
  locateNodeModules(...args: Array<unknown>): Promise<Array<PortablePath>>;
}

/** @param narrow Takes node_modules folders, or entries of them, and returns what is to be deleted. */
export function narrowPnpCleanUp(narrow: (paths: Array<PortablePath>) => Promise<Array<PortablePath>>): void {
  processWide(`pnpCleanUp`, () => {
    const prototype = PnpInstaller.prototype as unknown as PnpInstallerInternals;
    const {locateNodeModules} = prototype;
    if (typeof locateNodeModules !== `function`)
      return warnMissingSeam(`PnpInstaller#locateNodeModules`, `each install may warn about the links of the types view`);

    prototype.locateNodeModules = async function (...args) {
      const paths = await locateNodeModules.apply(this, args);
      return paths.length > 0 ? await narrow(paths) : paths;
    };
  });
}
