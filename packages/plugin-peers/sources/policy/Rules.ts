import {fieldPath, isPlainObject} from '@yarn-skein/core/config/fields';
import {expecting, isFields, isListOf, isText, validateIn} from '@yarn-skein/core/config/schema';
import {getSettingSource} from '@yarn-skein/core/config/settings';
import {SkeinError} from '@yarn-skein/core/errors';
import {type Configuration, type Package, semverUtils, structUtils} from '@yarnpkg/core';

import {matchesPackageGlob, MAX_GLOB_LENGTH} from '../packageGlob';
import {getWrittenRange} from '../ranges/writtenRange';
import type {RuledMeta} from '../resolution/PeerTree';

const SETTING = `peerDependencyRules`;

/** `peer`, `parent>peer` or `parent@range>peer`. A range may hold `>` too, but a name never does. */
const SELECTOR = /^(?:(@?[^@>\s]+)(?:@(.+))?>)?(@?[^@>\s]+)$/;

const isSelectors = isListOf(`a list of package names`, isText);
const isRange = expecting<string>(`a semver range`, value => {
  return typeof value === `string` && value.trim() !== `` && semverUtils.validRange(value) !== null;
});

const isRules = isFields({
  ignoreMissing: isSelectors,
  allowAny: isSelectors,
  allowedVersions: expecting<Record<string, unknown>>(`a map of package names to ranges`, isPlainObject),
});

type PeerSelector = (requester: Package, peer: string) => boolean;

function parseSelector(file: string, path: string, selector: string): PeerSelector {
  if (selector.length > MAX_GLOB_LENGTH)
    throw new SkeinError(`${file}, ${path.slice(0, 80)}: the selector is longer than the limit of ${MAX_GLOB_LENGTH} characters.`);

  const [, parentGlob, parentRange, peerGlob] = SELECTOR.exec(selector) ?? [];
  if (peerGlob === undefined || peerGlob.startsWith(`!`) || (parentRange !== undefined && semverUtils.validRange(parentRange) === null))
    throw new SkeinError(`${file}, ${path}: expected "peer", "parent>peer" or "parent@range>peer", but got ${JSON.stringify(selector)}.`);

  return (requester, peer) => matchesPackageGlob(peer, peerGlob)
    && (parentGlob === undefined || matchesPackageGlob(structUtils.stringifyIdent(requester), parentGlob))
    && (parentRange === undefined || semverUtils.satisfiesWithPrereleases(requester.version, parentRange));
}

/** As in pnpm, the last selector that matches decides, and a list of nothing but exceptions covers all the rest. */
function parseList(file: string, field: string, selectors: Array<string>): PeerSelector {
  const entries = selectors.map((selector, index) => ({
    isException: selector.startsWith(`!`),
    matches: parseSelector(file, fieldPath(`${SETTING}.${field}`, index), selector.replace(/^!/, ``)),
  })).reverse();

  const coversRest = entries.length > 0 && entries.every(({isException}) => isException);

  return (requester, peer) => {
    const entry = entries.find(({matches}) => matches(requester, peer));
    return entry ? !entry.isException : coversRest;
  };
}

/** A range that accepts the allowed versions too, whether or not they are a workspace's. */
function widenRange(range: string, allowed: Array<string>): string {
  const selector = range.replace(/^workspace:/, ``);
  const ranges = new Set([semverUtils.validRange(selector) === null ? `*` : selector, ...allowed]);

  return ranges.has(`*`) ? `*` : [...ranges].join(` || `);
}

/** The `peerDependencyRules` setting. */
export class Rules {
  private readonly ignoresMissing: PeerSelector;
  private readonly allowsAny: PeerSelector;
  private readonly allowedVersions: Array<{matches: PeerSelector, range: string}>;

  constructor(file: string, value: unknown) {
    const {ignoreMissing = [], allowAny = [], allowedVersions = {}} = validateIn(file, SETTING, value, isRules);

    this.ignoresMissing = parseList(file, `ignoreMissing`, ignoreMissing);
    this.allowsAny = parseList(file, `allowAny`, allowAny);

    this.allowedVersions = Object.entries(allowedVersions).map(([selector, range]) => {
      const path = fieldPath(`${SETTING}.allowedVersions`, selector);
      return {matches: parseSelector(file, path, selector), range: validateIn(file, path, range, isRange)};
    });
  }

  /** Makes a package in the tree ask for no more than the rules do, so that Yarn has nothing to warn of. */
  relax(pkg: Package): void {
    for (const peer of pkg.peerDependencies.values()) {
      const name = structUtils.stringifyIdent(peer);
      const meta = pkg.peerDependenciesMeta.get(name);

      const declared = {range: getWrittenRange(peer), optional: meta?.optional === true};
      const optional = declared.optional || this.ignoresMissing(pkg, name);
      const allowed = this.listAllowed(pkg, name);

      if (allowed.length > 0 || optional !== declared.optional)
        pkg.peerDependenciesMeta.set(name, {...meta, optional, declared, allowed} as RuledMeta);

      // Yarn already sees `*` in place of an alias or a URL.
      if (allowed.length > 0 && peer.range !== `*`)
        pkg.peerDependencies.set(peer.identHash, structUtils.makeDescriptor(peer, widenRange(peer.range, allowed)));
    }
  }

  private listAllowed(pkg: Package, peer: string): Array<string> {
    return this.allowsAny(pkg, peer) ? [`*`] : this.allowedVersions.filter(({matches}) => matches(pkg, peer)).map(({range}) => range);
  }
}

/** Null if the setting isn't set. */
export function readRules(configuration: Configuration): Rules | null {
  const value = configuration.get(SETTING);
  return value === null ? null : new Rules(getSettingSource(configuration, SETTING), value);
}
