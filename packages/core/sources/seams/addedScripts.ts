/**
 * Seam: `Workspace.prototype.setup`, `Manifest.prototype.load` and `Manifest.prototype.exportTo`.
 *
 * Yarn has no hook to supply scripts. Everything that looks one up reads `manifest.scripts`, so the
 * scripts are put there, and are hidden again while the manifest is written out.
 */
import {type Hooks, Manifest, type Project, Workspace} from '@yarnpkg/core';

import type {} from '../hooks';
import {LayeredScripts} from '../manifest/LayeredScripts';
import {processWide, warnMissingSeam} from '../processWide';

type Layers = WeakMap<Manifest, LayeredScripts>;

type AddScripts = NonNullable<Hooks[`addWorkspaceScripts`]>;

const hooksOf = new WeakMap<Project, Array<AddScripts>>();

/** `triggerHook` would go through every plugin for every workspace. */
function listHooks(project: Project): Array<AddScripts> {
  if (!hooksOf.has(project))
    hooksOf.set(project, [...project.configuration.plugins.values()].flatMap(({hooks}) => hooks?.addWorkspaceScripts ?? []));

  return hooksOf.get(project)!;
}

/** Lets the plugins add their scripts to a workspace whose manifest has just been read. */
export function addScripts(workspace: Workspace): void {
  const {manifest, project} = workspace;

  const getLayers = (): LayeredScripts => {
    const layersOf = processWide(`addedScripts`, patchManifests);

    if (!layersOf.has(manifest))
      layersOf.set(manifest, manifest.scripts = new LayeredScripts(manifest.scripts));

    return layersOf.get(manifest)!;
  };

  for (const hook of listHooks(project))
    hook(workspace, getLayers);
}

function exportDeclared(manifest: Manifest, layers: LayeredScripts, exportTo: () => Record<string, unknown>): Record<string, unknown> {
  const {raw, scripts} = manifest;

  // Yarn would delete a field that is a file's name. A placeholder keeps its place among the others.
  const isFileName = typeof raw.scripts === `string`;
  Object.assign(manifest, isFileName ? {raw: {...raw, scripts: {}}, scripts: new Map([[``, ``]])} : {scripts: layers.declared});

  try {
    return Object.assign(exportTo(), isFileName && {scripts: raw.scripts});
  } finally {
    Object.assign(manifest, {raw, scripts});
  }
}

function patchManifests(): Layers {
  const layersOf: Layers = new WeakMap();

  const {setup} = Workspace.prototype;
  const {load, exportTo} = Manifest.prototype;

  if ([setup, load, exportTo].some(method => typeof method !== `function`)) {
    warnMissingSeam(`Workspace#setup or Manifest#exportTo`, `tasks and imported scripts are off`);
    return layersOf;
  }

  Workspace.prototype.setup = async function () {
    await setup.call(this);
    addScripts(this);
  };

  // `yarn pack` reloads the manifest between `prepack` and `postpack`.
  Manifest.prototype.load = function (...args) {
    load.apply(this, args);

    const layers = layersOf.get(this);
    if (layers)
      this.scripts = Object.assign(layers, {declared: this.scripts});
  };

  Manifest.prototype.exportTo = function (...args) {
    const layers = layersOf.get(this);
    return layers ? exportDeclared(this, layers, () => exportTo.apply(this, args)) : exportTo.apply(this, args);
  };

  return layersOf;
}

/** Makes Yarn call the `addWorkspaceScripts` hook. */
export function enableAddedScripts(): Layers {
  return processWide(`addedScripts`, patchManifests);
}

/** Undefined for a workspace to which nothing has been added. */
export function getScriptLayers({manifest}: Workspace): LayeredScripts | undefined {
  return enableAddedScripts().get(manifest);
}
