import fs from 'fs';
import path from 'path';

import {digest} from '../digest';
import {lazy} from '../lazy';

import type {TreeLayout} from './layout';

interface LinkerData {
  /** Kept by the pnpm linker. */
  locatorByPath?: Map<string, string>;
  /** Kept by the other two. */
  store?: Map<string, {manifest: {scripts: Map<string, string>}, misc: {hasBindingGyp: boolean}}>;
}

interface StoredPackage {
  scope: string | null;
  name: string;
  reference: string;
  dependencies: Map<string, {descriptorHash: string}>;
}

/** The parts of Yarn's install-state.gz that are read here. Keys are Yarn's hashes of locators. */
export interface InstallState {
  linkersCustomData: Map<string, LinkerData>;
  storedPackages: Map<string, StoredPackage>;
  storedResolutions: Map<string, string>;
  storedBuildState: Map<string, string>;
  skippedBuilds: Set<string>;
  optionalBuilds: Set<string>;
}

/** As for Yarn, one that can't be read counts as absent. */
export function readInstallState(root: string, {installState}: TreeLayout): InstallState | null {
  try {
    return lazy.v8().deserialize(lazy.zlib().gunzipSync(fs.readFileSync(path.resolve(root, installState))));
  } catch {
    return null;
  }
}

export function toLocator({scope, name, reference}: StoredPackage): string {
  return `${scope ? `@${scope}/` : ``}${name}@${reference}`;
}

/** Any command may write a state where there is none, but only an install adds the linker's data. */
export function hasLinked(state: InstallState | null): state is InstallState {
  return state !== null && state.linkersCustomData.size > 0;
}

/** Yarn's hash of a build holds its path and Node's version, so this tells one checkout's builds from another's. */
export function digestBuilds(storedBuildState: ReadonlyMap<string, string>): string {
  return digest(JSON.stringify([...storedBuildState].sort()));
}
