import {registerLinkedPackage, withTreeBuilder} from '@yarn-skein/core/seams/bundledInstaller';
import {type Installer, type LinkOptions, structUtils} from '@yarnpkg/core';
// eslint-disable-next-line @typescript-eslint/no-require-imports -- one export is replaced, and an `import` would get a copy of them
import nm = require('@yarnpkg/nm');

// Bundlers leave `@yarnpkg/plugin-nm` to the running Yarn, whose copy can't be given another tree.
// Under this alias from package.json, they bundle the package instead.
import {NodeModulesLinker} from '#bundled-plugin-nm';

import {buildTree} from './layout/buildTree';
import type {NohoistRecord} from './record';

/** Yarn's own installer, which is handed nohoist's tree in place of the one from Yarn's hoister. */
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
      const built = buildTree(project, pnp, treeOptions, buildStockTree);
      record = built.record;

      for (const [locator, pkg] of built.linkedPackages ?? [])
        registerLinkedPackage(installer, structUtils.parseLocator(locator), pkg);

      return built;
    }, finalizeInstall);

    return result && {...result, customData: {...result.customData, record}};
  };

  return installer;
}
