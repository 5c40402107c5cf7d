import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {fieldPath, isPlainObject} from '@yarn-skein/core/config/fields';
import {expecting, isListOf, isText, validateIn} from '@yarn-skein/core/config/schema';
import {SkeinError} from '@yarn-skein/core/errors';
import {Manifest, structUtils} from '@yarnpkg/core';

import {isGlob, MAX_GLOB_LENGTH} from '../packageGlob';
import {isPeerRange} from '../ranges/writtenRange';

import {getEntries, LIST_FIELDS, splitRange} from './spellings';

const isName = expecting<string>(`a package name`, value => typeof value === `string` && structUtils.tryParseIdent(value) !== null);
const isNameList = isListOf(`an array of package names`, isName);
const isBoolean = expecting(`true or false`, value => typeof value === `boolean`);

const META_VALIDATORS = new Map([
  [`strict`, isBoolean],
  [`autoInstall`, isBoolean],
  [`env`, expecting(`"dev"`, value => value === `dev`)],
]);

/** Refuses a prefix that only a peer may have. */
export function rejectPeerPrefix(file: string, field: string, name: string, range: string): void {
  const parts = range.includes(`:`) ? splitRange(range) : null;
  if (parts === null)
    return;

  const alternative = parts.flag === `optional` && field === `dependencies` ? `, or move it to optionalDependencies` : ``;
  const problem = `"${parts.prefix}" only has a meaning in peerDependencies`;

  throw new SkeinError(`${file}, ${fieldPath(field, name)}: ${problem}. Write "${parts.range}"${alternative}.`);
}

function validateDependencies(file: string, manifest: Manifest): void {
  for (const field of Manifest.hardDependencies) {
    for (const descriptor of manifest[field].values()) {
      const name = structUtils.stringifyIdent(descriptor);
      const isOptional = manifest.raw.optionalDependencies?.[name] === descriptor.range;

      rejectPeerPrefix(file, isOptional ? `optionalDependencies` : field, name, descriptor.range);
    }
  }

  for (const {pattern, reference} of manifest.resolutions)
    rejectPeerPrefix(file, `resolutions`, pattern.descriptor.fullName, reference);
}

function validatePeers(file: string, manifest: Manifest): void {
  for (const [name, written] of getEntries(manifest.raw.peerDependencies)) {
    const parts = splitRange(written);

    // Without a prefix, a bare word would be a tag. After one, it's more likely a mistyped range.
    if (parts !== null && !isPeerRange(parts.range) && !/[:/]/.test(parts.range)) {
      const expected = `a semver range after "${parts.prefix}", such as "${parts.prefix}^1.2.0"`;
      throw new SkeinError(`${file}, ${fieldPath(`peerDependencies`, name)}: expected ${expected}, but got ${JSON.stringify(written)}.`);
    }
  }

  for (const descriptor of manifest.peerDependencies.values()) {
    if (isGlob(descriptor) && structUtils.stringifyIdent(descriptor).length > MAX_GLOB_LENGTH) {
      const problem = `the pattern "${descriptor.name.slice(0, 40)}…" is longer than the limit of ${MAX_GLOB_LENGTH} characters`;
      throw new SkeinError(`${file}, peerDependencies: ${problem}.`);
    }
  }
}

/** Keys that look like nothing of ours may be another tool's, and are left to Yarn. */
function validateMeta(file: string, {raw}: Manifest): void {
  for (const [name, meta] of getEntries(raw.peerDependenciesMeta)) {
    for (const [key, value] of getEntries(meta).filter(([key]) => key !== `optional`)) {
      const path = fieldPath(fieldPath(`peerDependenciesMeta`, name), key);
      const validator = META_VALIDATORS.get(key);
      const suggestion = didYouMean(key, META_VALIDATORS.keys());

      if (validator)
        validateIn(file, path, value, validator);
      else if (suggestion !== ``)
        throw new SkeinError(`${file}, ${path}: unknown field.${suggestion}`);
    }
  }
}

/** The entries of `virtualDependencies`. */
export function readVirtualDependencies(file: string, {raw}: Manifest): Array<[name: string, range: string]> {
  if (raw.virtualDependencies === undefined)
    return [];

  validateIn(file, `virtualDependencies`, raw.virtualDependencies, expecting(`an object that maps package names to ranges`, isPlainObject));

  return getEntries(raw.virtualDependencies).map(([name, written]) => {
    const path = fieldPath(`virtualDependencies`, name);
    const range = validateIn(file, path, written, isText);

    rejectPeerPrefix(file, `virtualDependencies`, name, range);
    return [validateIn(file, path, name, isName), range];
  });
}

/** Throws for the first mistake in what this plugin reads of a package.json. */
export function validateManifest(file: string, manifest: Manifest): void {
  validateDependencies(file, manifest);
  validatePeers(file, manifest);
  validateMeta(file, manifest);
  readVirtualDependencies(file, manifest);

  for (const field of Object.values(LIST_FIELDS))
    if (manifest.raw[field] !== undefined)
      validateIn(file, field, manifest.raw[field], isNameList);
}
