import {registerLinkedPackage, withTreeBuilder} from '@yarn-skein/core/seams/bundledInstaller';
import {type Installer, type LinkOptions, structUtils} from '@yarnpkg/core';
// eslint-disable-next-line @typescript-eslint/no-require-imports -- an `import` would get a copy of the exports
import nm = require('@yarnpkg/nm');

// Bundlers leave `@yarnpkg/plugin-nm` to the running Yarn, whose copy can't be given another tree.
// Under this alias from package.json, they bundle the package instead.
import {NodeModulesLinker} from '#bundled-plugin-nm';

import {buildTree} from './layout/buildTree';
import type {NohoistRecord} from './record';

/** Yarn's own installer, but for the tree that it writes. */
export function makeInstaller(options: LinkOptions, customData: unknown): Installer {
  const {project} = options;

  const installer: Installer = new NodeModulesLinker().makeInstaller(options);
  const finalizeInstall = installer.finalizeInstall.bind(installer);

  if (customData !== undefined)
    installer.attachCustomData(customData);

  installer.finalizeInstall = async () => {
    const {buildNodeModulesTree: buildStockTree} = nm;
    let record: NohoistRecord | undefined;

    const result = await withTreeBuilder(project.configuration, nm, (pnp, treeOptions) => {
      const outcome = buildTree(project, pnp, treeOptions, buildStockTree);
      record = outcome.record;

      for (const [locator, pkg] of outcome.linkedPackages ?? [])
        registerLinkedPackage(installer, structUtils.parseLocator(locator), pkg);

      return outcome;
    }, finalizeInstall);

    return result && {...result, customData: {...result.customData, record}};
  };

  return installer;
}
