import {toProjectPath} from '@yarn-skein/install-state/internal/files';
import {
  findSources, type InstallFocus, type PackageSource, type ProjectLocation, type Recipe,
} from '@yarn-skein/install-state/internal/inputs';
import type {TreeLayout} from '@yarn-skein/install-state/internal/tree';
import {type Configuration, type Hooks, type Project, structUtils} from '@yarnpkg/core';
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';

import type {InstallInputs} from '../hooks';

import {readDeclaredInputs} from './declaredInputs';

const COMMON_SETTINGS = [
  `catalog`, `catalogs`, `compressionLevel`, `defaultProtocol`, `enableScripts`, `enableTransparentWorkspaces`,
  `installInputs`, `installStatePath`, `nodeLinker`, `packageExtensions`, `supportedArchitectures`, `yarnPath`,
];

const LINKER_SETTINGS = new Map([
  [`node-modules`, [`nmHoistingLimits`, `nmMode`, `nmSelfReferences`, `nodePackageMapType`, `winLinkType`]],
  [`pnpm`, [`nodePackageMapType`, `pnpmStoreFolder`, `winLinkType`]],
  [`pnp`, [
    `cacheFolder`, `enableGlobalCache`, `globalFolder`, `pnpEnableEsmLoader`, `pnpEnableInlining`, `pnpFallbackMode`,
    `pnpIgnorePatterns`, `pnpMode`, `pnpShebang`, `pnpUnpluggedFolder`, `pnpZipBackend`, `virtualFolder`,
  ]],
]);

function getDefault(configuration: Configuration, name: string): string | null {
  const {default: value} = configuration.settings.get(name) as {default?: unknown};

  // Giving `pnpEnableEsmLoader` even its default value turns Yarn's own detection off, so any value of it counts as a change.
  return name === `pnpEnableEsmLoader` || value === undefined || typeof value === `object` ? null : `${value}`;
}

/** The project's folder as a native path, which is what the install-state library takes. */
export function getRoot({cwd}: Project): string {
  return npath.fromPortablePath(cwd);
}

/** Yarn reads its settings from the folder that it was started in. */
export function getLocation(project: Project): ProjectLocation {
  return {root: getRoot(project), cwd: npath.fromPortablePath(project.configuration.startingCwd)};
}

export function fromRoot(project: Project, path: PortablePath): string {
  return toProjectPath(getRoot(project), npath.fromPortablePath(ppath.resolve(project.cwd, path)));
}

export function getLayout(project: Project): TreeLayout {
  const {values} = project.configuration;

  return {
    linker: values.get(`nodeLinker`),
    installState: fromRoot(project, values.get(`installStatePath`)),
    // Older Yarns have no setting for it.
    pnpmStore: fromRoot(project, values.get(`pnpmStoreFolder`) ?? `node_modules/.store`),
  };
}

export async function collectInputs(project: Project): Promise<InstallInputs> {
  const inputs: InstallInputs = {
    settings: new Set(),
    fields: new Set(),
    paths: new Set(),
    packages: new Set(),
    outputs: new Set(),
    flags: new Set(),
  };

  await project.configuration.triggerHook((hooks: Hooks) => hooks.collectInstallInputs, project, inputs);
  return inputs;
}

/** Patches and local packages. They are taken from the lockfile, or from the resolution once there is one. */
export function listSources(project: Project): Array<PackageSource> {
  return findSources(getRoot(project), [...project.originalPackages.values()].map(pkg => structUtils.stringifyLocator(pkg)));
}

export function makeRecipe(project: Project, inputs: InstallInputs, focus: InstallFocus | null): Recipe {
  const {configuration} = project;
  const {linker} = getLayout(project);

  const {files, fields, env} = readDeclaredInputs(configuration);

  const allNames = [...COMMON_SETTINGS, ...LINKER_SETTINGS.get(linker) ?? [], ...inputs.settings];
  const names = allNames.filter(name => configuration.settings.has(name));

  return {
    linker,
    settings: {plugins: null, ...Object.fromEntries(names.map(name => [name, getDefault(configuration, name)]))},
    fields: [...new Set([...inputs.fields, ...fields])].sort(),
    sources: [
      ...listSources(project),
      ...[...inputs.paths].map(path => ({path: fromRoot(project, path), kind: `content` as const})),
      ...[...inputs.packages].map(path => ({path: fromRoot(project, path), kind: `portal` as const})),
    ],
    focus,
    extras: {files, env},
  };
}
