import path from 'path';

import {digest, digestTextFile} from '../digest';
import {compareText, type JsonObject, toMap} from '../json';
import {listDescriptors, LOCKFILE, readLockfileText} from '../lockfile';
import type {ProjectLocation} from '../projectRoot';

import {digestExtras, type ExtraDigests, type ExtraInputs} from './extras';
import {PACKAGE_FIELDS, pickFields, ROOT_FIELDS} from './fields';
import {type ParsedFiles, readSettings, type SettingDefaults} from './settings';
import {digestSource, type PackageSource} from './sources';
import {groupRanges, listMetRanges} from './versions';
import {type Manifests, parseManifest, readManifests} from './workspaces';

export interface InstallFocus {
  /** The folders of the workspaces that were asked for, or null for all. */
  requested: Array<string> | null;
  /** Those, and the workspaces that they depend on. */
  installed: Array<string>;
  production: boolean;
}

/** Names an install's inputs. Only Yarn and its plugins know them all; with this they can be read without either. */
export interface Recipe {
  linker: string;
  settings: SettingDefaults;
  /** What plugins read from package.json, beside Yarn. */
  fields: Array<string>;
  sources: Array<PackageSource>;
  focus: InstallFocus | null;
  extras?: ExtraInputs;
}

export interface WorkspaceInputs {
  version: string | null;
  isModule: boolean;
  fields: JsonObject;
}

/** The values of an install's inputs, in a form that doesn't depend on where the project is or how its files are laid out. */
export interface Snapshot {
  lockfile: string | null;
  settings: JsonObject;
  sources: Record<string, string | null>;
  workspaces: Record<string, WorkspaceInputs>;
  extras?: ExtraDigests;
  /** Lets a later snapshot skip parsing the files that haven't changed. */
  shortcuts: {manifests: string, parsedFiles: ParsedFiles};
}

function listFields(folder: string, {fields, focus}: Recipe): Array<string> {
  const isInstalled = focus === null || focus.installed.includes(folder);
  const own = isInstalled ? PACKAGE_FIELDS.filter(field => field !== `devDependencies` || !focus?.production) : [`name`];

  return [...own, ...isInstalled || folder === `.` ? fields : [], ...folder === `.` ? ROOT_FIELDS : []];
}

function readWorkspaces(manifests: Manifests, recipe: Recipe): Record<string, WorkspaceInputs> {
  return Object.fromEntries([...manifests].sort(([a], [b]) => compareText(a, b)).map(([folder, text]) => {
    const manifest = parseManifest(folder, text);
    const version = typeof manifest.version === `string` ? manifest.version : null;

    return [folder, {version, isModule: manifest.type === `module`, fields: pickFields(manifest, listFields(folder, recipe))}];
  }));
}

/** @param previous An earlier snapshot by the same recipe. */
export function takeSnapshot(location: ProjectLocation, recipe: Recipe, previous?: Snapshot): Snapshot {
  const {root} = location;
  const {settings, parsedFiles} = readSettings(location, recipe.settings, previous?.shortcuts.parsedFiles);

  const manifests = readManifests(root);
  const manifestsDigest = digest([...manifests.keys(), ...manifests.values()].join(`\0`));
  const sources = recipe.sources.map(source => [`${source.kind}:${source.path}`, digestSource(root, source, recipe.fields)]);

  return {
    lockfile: digestTextFile(path.join(root, LOCKFILE)),
    settings,
    sources: Object.fromEntries(sources),
    workspaces: previous?.shortcuts.manifests === manifestsDigest ? previous.workspaces : readWorkspaces(manifests, recipe),
    extras: recipe.extras && digestExtras(root, recipe.extras),
    shortcuts: {manifests: manifestsDigest, parsedFiles},
  };
}

/** Plug'n'Play writes its ES module loader if any workspace is a module. */
export function needsModuleLoader({linker}: Recipe, {workspaces, settings}: Snapshot): boolean {
  return linker === `pnp` && settings.pnpEnableEsmLoader === undefined && Object.values(workspaces).some(({isModule}) => isModule);
}

/** The ranges that a workspace's version may be tested against, by name. */
export function readRanges(root: string, {settings}: Snapshot): Map<string, Array<string>> {
  return groupRanges([...listDescriptors(readLockfileText(root)), ...toMap(settings.packageExtensions).keys()]);
}

/** One hash for a snapshot. Two snapshots between which the check finds no change have the same. */
export function getFingerprint(root: string, recipe: Recipe, snapshot: Snapshot): string {
  const {lockfile, settings, sources, workspaces, extras} = snapshot;
  const ranges = readRanges(root, snapshot);

  const workspaceInputs = Object.entries(workspaces).map(([folder, {version, fields}]) => {
    return [folder, fields, listMetRanges(version, ranges.get(`${fields.name}`))];
  });

  return digest(JSON.stringify([
    lockfile,
    Object.entries(settings).sort(([a], [b]) => compareText(a, b)),
    Object.entries(sources).sort(([a], [b]) => compareText(a, b)),
    workspaceInputs,
    needsModuleLoader(recipe, snapshot),
    ...extras ? [extras] : [],
  ]));
}
