/**
 * Seam: `Workspace.prototype.setup`, `Manifest.prototype.load` and `Manifest.prototype.exportTo`.
 *
 * Yarn has no hook to supply scripts. Everything that looks one up reads `manifest.scripts`, so the
 * scripts are put there, and are hidden again while the manifest is written out.
 */
import {type Hooks, Manifest, Workspace} from '@yarnpkg/core';

import type {} from '../hooks';

import {processWide, warnMissingSeam} from './processWide';

type AddedScripts = WeakMap<Manifest, Map<string, string>>;

function patchManifests(): AddedScripts {
  const added: AddedScripts = new WeakMap();

  const {setup} = Workspace.prototype;
  const {load, exportTo} = Manifest.prototype;

  if ([setup, load, exportTo].some(method => typeof method !== `function`)) {
    warnMissingSeam(`Workspace#setup or Manifest#exportTo`, `tasks only run through "yarn tasks run"`);
    return added;
  }

  const addScript = (manifest: Manifest, name: string, command: string): void => {
    if (manifest.scripts.has(name))
      return;

    manifest.scripts.set(name, command);
    added.set(manifest, (added.get(manifest) ?? new Map()).set(name, command));
  };

  Workspace.prototype.setup = async function () {
    await setup.call(this);
    await this.project.configuration.triggerHook((hooks: Hooks) => hooks.addWorkspaceScripts, this, (name, command) => {
      addScript(this.manifest, name, command);
    });
  };

  // `yarn pack` reloads the manifest between `prepack` and `postpack`.
  Manifest.prototype.load = function (...args) {
    load.apply(this, args);

    for (const [name, command] of added.get(this) ?? [])
      addScript(this, name, command);
  };

  Manifest.prototype.exportTo = function (...args) {
    const {scripts} = this;
    const hidden = added.get(this);
    if (hidden)
      this.scripts = new Map([...scripts].filter(([name, command]) => hidden.get(name) !== command));

    try {
      return exportTo.apply(this, args);
    } finally {
      this.scripts = scripts;
    }
  };

  return added;
}

/** Makes Yarn call the `addWorkspaceScripts` hook. */
export function enableAddedScripts(): AddedScripts {
  return processWide(`addedScripts`, patchManifests);
}

export function isAddedScript({manifest}: Workspace, name: string): boolean {
  const command = enableAddedScripts().get(manifest)?.get(name);
  return command !== undefined && command === manifest.scripts.get(name);
}
