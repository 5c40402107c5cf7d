import type {LinkerClass} from '@yarn-skein/core/seams/nodeModulesLinker';
import type {Installer, LinkOptions, Locator} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';

import {CUSTOM_DATA_KEY, getRecord} from './record';
import {isNohoistRequested} from './request';

/** Yarn wants an installer at once, but this one's code is only loaded when it's needed. */
function loadInstaller(options: LinkOptions): Installer {
  let customData: unknown;
  let loading: Promise<Installer> | undefined;

  const load = (): Promise<Installer> => loading ??= import(`./installer`).then(({makeInstaller}) => makeInstaller(options, customData));

  return {
    attachCustomData: data => customData = data,
    installPackage: async (...args) => await (await load()).installPackage(...args),
    attachInternalDependencies: async (...args) => await (await load()).attachInternalDependencies(...args),
    attachExternalDependents: async (...args) => await (await load()).attachExternalDependents(...args),
    finalizeInstall: async () => await (await load()).finalizeInstall(),
  };
}

/** In a project that asks for nothing, every call goes to Yarn's own linker. */
export function addNohoist(NodeModulesLinker: LinkerClass): LinkerClass {
  return class extends NodeModulesLinker {
    private isNohoisting = false;

    makeInstaller(options: LinkOptions): Installer {
      this.isNohoisting = options.project.configuration.get(`nodeLinker`) === `node-modules` && isNohoistRequested(options.project);
      return this.isNohoisting ? loadInstaller(options) : super.makeInstaller(options);
    }

    getCustomDataKey(): string {
      return this.isNohoisting ? CUSTOM_DATA_KEY : super.getCustomDataKey();
    }

    /** Among several copies, Yarn only picks a workspace's own when it's run from that very folder. */
    async findPackageLocation(locator: Locator, options: LinkOptions): Promise<PortablePath> {
      const location = await super.findPackageLocation(locator, options);
      if (!getRecord(options.project))
        return location;

      return (await import(`./ownBinaries`)).findCopyOfCurrentWorkspace(options.project, locator) ?? location;
    }
  };
}
