/**
 * Seam: `Manifest.prototype.load`, `Manifest.prototype.exportTo` and `Workspace.prototype.persistManifest`.
 *
 * Yarn replaces a peer range that it doesn't know with `*`, drops unknown keys of `peerDependenciesMeta`,
 * and writes the result back. No hook sees a manifest before that: not a workspace's, a registry's or
 * the lockfile's. A manifest has no configuration either, so a dialect holds for the whole process.
 * What depends on the project is decided when a workspace is about to write its package.json.
 */
import {Manifest, Workspace} from '@yarnpkg/core';

import {processWide, warnMissingSeam} from '../processWide';

export type RawManifest = Record<string, unknown>;

export interface ManifestDialect {
  /**
   * Fills the manifest through `load`, which takes what stock Yarn understands. `manifest.raw` stays as written.
   *
   * @param isYaml Whether the data is from yarn.lock or .yarnrc.yml, in which booleans are strings.
   */
  read(manifest: Manifest, written: RawManifest, load: (data: RawManifest) => void, isYaml: boolean): void;
  /** Turns what Yarn is about to write back into the dialect. */
  write(manifest: Manifest, exported: RawManifest): void;
  /** Comes before `write`, for a manifest that goes to disk. It may be a new one, as after `yarn constraints --fix`. */
  beforePersist(workspace: Workspace): Promise<void>;
}

function patchPersistManifest(name: string, dialect: ManifestDialect): void {
  const {persistManifest} = Workspace.prototype;
  if (typeof persistManifest !== `function`)
    return warnMissingSeam(`Workspace#persistManifest`, `Yarn may rewrite its ${name} fields`);

  Workspace.prototype.persistManifest = async function () {
    await dialect.beforePersist(this);
    await persistManifest.call(this);
  };
}

export function addManifestDialect(name: string, dialect: ManifestDialect): void {
  processWide(`manifestDialect.${name}`, () => {
    const {load, exportTo} = Manifest.prototype;
    if (typeof load !== `function` || typeof exportTo !== `function`)
      return warnMissingSeam(`Manifest#load or Manifest#exportTo`, `its ${name} fields are off`);

    Manifest.prototype.load = function (written, options) {
      // Yarn has its own error for a manifest that isn't an object.
      if (typeof written !== `object` || written === null)
        return load.call(this, written, options);

      dialect.read(this, written, data => load.call(this, data, options), options?.yamlCompatibilityMode ?? false);
      this.raw = written;
    };

    Manifest.prototype.exportTo = function (...args) {
      const exported = exportTo.apply(this, args);
      dialect.write(this, exported);
      return exported;
    };

    patchPersistManifest(name, dialect);
  });
}
