import type {Resolution} from '@yarnpkg/parsers';

import {UnreadableError} from '../errors';
import {type Fields, toMap} from '../json';
import {lazy} from '../lazy';
import {parseReference, splitLocator} from '../locators';
import type {LockedPackage} from '../lockfile';

export interface Dependency {
  name: string;
  range: string;
  /** Undefined if the lockfile lacks it. */
  pkg?: LockedPackage;
}

/** Writes a range as the lockfile does. */
export function normalizeRange(range: unknown, protocol: unknown = `npm:`): string {
  const text = `${range}`;
  return /^(?!v)[\w.-]+$/i.test(text) || (!text.includes(`:`) && lazy.semver().validRange(text) !== null) ? `${protocol}${text}` : text;
}

function parseResolutions(resolutions: unknown): Array<Resolution & {range: unknown}> {
  return [...toMap(resolutions)].map(([pattern, range]) => {
    try {
      return {...lazy.parsers().parseResolution(pattern), range};
    } catch {
      throw new UnreadableError(`package.json`, `has an invalid pattern in resolutions: ${pattern}`);
    }
  });
}

/** Follows dependencies through the lockfile as Yarn would, with the project's extensions, resolutions and catalogs. */
export class LockedGraph {
  /** By descriptor, without the parent that a relative path is bound to. */
  private readonly candidates = new Map<string, Array<{parent: string | null, pkg: LockedPackage}>>();
  private readonly resolutions: Array<Resolution & {range: unknown}>;

  constructor(lockfile: Map<string, LockedPackage>, rootManifest: Fields, private readonly settings: Fields) {
    for (const [descriptor, pkg] of lockfile) {
      const key = descriptor.split(`::`)[0];
      this.candidates.set(key, [...this.candidates.get(key) ?? [], {parent: parseReference(splitLocator(descriptor).reference).parent, pkg}]);
    }

    this.resolutions = parseResolutions(rootManifest.resolutions);
  }

  listDependencies(parent: LockedPackage, version: unknown): Array<Dependency> {
    return [...new Map([...this.listExtensions(parent, version), ...toMap(parent.dependencies)])].map(([name, declared]) => {
      const range = this.applyCatalog(name, this.applyResolutions(parent, name, this.normalize(declared)));
      const candidates = this.candidates.get(`${name}@${range.replace(/^(?=\.{0,2}\/)/, `file:`).split(`::`)[0]}`);

      return {name, range, pkg: (candidates?.find(candidate => candidate.parent === parent.resolution) ?? candidates?.[0])?.pkg};
    });
  }

  private normalize(range: unknown): string {
    return normalizeRange(range, this.settings.defaultProtocol);
  }

  private listExtensions({resolution}: LockedPackage, version: unknown): Array<[string, unknown]> {
    return [...toMap(this.settings.packageExtensions)].flatMap(([descriptor, extension]) => {
      const {name, reference} = splitLocator(descriptor);
      const applies = name === splitLocator(resolution).name && lazy.semver().satisfies(`${version}`, reference, {includePrerelease: true});

      return applies ? [...toMap(toMap(extension).get(`dependencies`))] : [];
    });
  }

  private applyResolutions({resolution}: LockedPackage, name: string, range: string): string {
    const parent = splitLocator(resolution);

    const matches = ({fullName, description}: Resolution[`descriptor`], actualName: string, actual: string): boolean => {
      return fullName === actualName && (!description || this.normalize(description) === actual);
    };

    const match = this.resolutions.find(({from, descriptor}) => matches(descriptor, name, range) && (!from || matches(from, parent.name, parent.reference)));
    return match ? this.normalize(match.range) : range;
  }

  private applyCatalog(name: string, range: string): string {
    if (!range.startsWith(`catalog:`))
      return range;

    const catalog = range === `catalog:` ? this.settings.catalog : toMap(this.settings.catalogs).get(range.slice(`catalog:`.length));
    return this.normalize(toMap(catalog).get(name) ?? range);
  }
}
