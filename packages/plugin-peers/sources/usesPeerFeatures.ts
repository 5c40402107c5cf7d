import type {RawManifest} from '@yarn-skein/core/seams/manifestDialect';
import {miscUtils, type Package, type Project} from '@yarnpkg/core';

import {EXTRA_META_KEYS, getEntries, readExtraMeta} from './manifest/spellings';
import {isGlob} from './packageGlob';
import {settings} from './settings';

/** An install asks once for every package.json that it writes. Each resolution replaces the map of packages, which ends an answer. */
const answers = new WeakMap<Project[`originalPackages`], boolean>();

function isUsedInManifest(raw: RawManifest, {isYaml}: {isYaml: boolean}): boolean {
  const hasGlobs = getEntries(raw.peerDependencies).some(([name]) => name.includes(`*`));
  return hasGlobs || raw.virtualDependencies !== undefined || readExtraMeta(raw, isYaml).size > 0;
}

function isUsedInPackage({peerDependencies, peerDependenciesMeta}: Package): boolean {
  return [...peerDependencies.values()].some(isGlob)
    || [...peerDependenciesMeta.values()].some(meta => EXTRA_META_KEYS.some(key => key in meta));
}

function findUse({configuration, workspaces, originalPackages}: Project): boolean {
  const extensions = [...configuration.get(`packageExtensions`).values()];

  return Object.keys(settings).some(name => configuration.get(name))
    || workspaces.some(({manifest}) => isUsedInManifest(manifest.raw, {isYaml: false}))
    || extensions.some(extension => isUsedInManifest(miscUtils.convertMapsToIndexableObjects(extension), {isYaml: true}))
    || [...originalPackages.values()].some(isUsedInPackage);
}

/** Whether a setting of this plugin is on, or one of its spellings is in a workspace or a dependency. */
export function usesPeerFeatures(project: Project): boolean {
  const answer = answers.get(project.originalPackages) ?? findUse(project);

  answers.set(project.originalPackages, answer);
  return answer;
}
