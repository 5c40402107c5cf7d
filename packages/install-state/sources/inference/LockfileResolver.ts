import type {Resolution} from '@yarnpkg/parsers';

import {UnreadableError} from '../errors';
import {type JsonObject, toMap} from '../json';
import {lazy} from '../lazy';
import {parseReference, splitLocator} from '../locators';
import type {LockedPackage} from '../lockfile';

import {Extensions} from './extensions';

export interface Dependency {
  name: string;
  range: string;
  /** Undefined if the lockfile lacks it. */
  pkg?: LockedPackage;
  /** What other extensions of the same package ask for under this name. */
  alternatives: Array<LockedPackage>;
  /** The package also lists it as a peer, so Yarn only installs it where no parent provides it. */
  isPeer: boolean;
  /** Only a built-in extension asks for it, which an older Yarn may not have. */
  isUncertain: boolean;
}

/** Writes a range as the lockfile does. */
export function normalizeRange(range: unknown, protocol: unknown = `npm:`): string {
  const text = `${range}`;

  const isTagOrVersion = /^(?!v)[\w.-]+$/i.test(text);
  const lacksProtocol = isTagOrVersion || (!text.includes(`:`) && lazy.semver().validRange(text) !== null);

  return lacksProtocol ? `${protocol}${text}` : text;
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
export class LockfileResolver {
  /** By descriptor, without the parent that a relative path is bound to. */
  private readonly candidates = new Map<string, Array<{parent: string | null, pkg: LockedPackage}>>();
  private readonly resolutions: Array<Resolution & {range: unknown}>;
  private readonly extensions: Extensions;

  constructor(lockfile: Map<string, LockedPackage>, rootManifest: JsonObject, private readonly settings: JsonObject) {
    for (const [descriptor, pkg] of lockfile) {
      const key = descriptor.split(`::`)[0];
      const {parent} = parseReference(splitLocator(descriptor).reference);

      this.candidates.set(key, [...this.candidates.get(key) ?? [], {parent, pkg}]);
    }

    this.resolutions = parseResolutions(rootManifest.resolutions);
    this.extensions = new Extensions(settings);
  }

  listDependencies(parent: LockedPackage, version: unknown): Array<Dependency> {
    const additions = this.extensions.getAdditions(splitLocator(parent.resolution).name, `${version}`);
    const peers = new Set([...additions.peers, ...toMap(parent.peerDependencies).keys(), ...toMap(parent.peerDependenciesMeta).keys()]);

    // An extension never replaces what the package itself declares.
    const declared = toMap(parent.dependencies);
    const names = new Set([...additions.dependencies.keys(), ...declared.keys()]);

    return [...names].flatMap(name => {
      const ranges = declared.has(name) ? [declared.get(name)] : additions.dependencies.get(name)!;
      const options = ranges.map(range => this.lookUp(parent, name, range));
      const locked = options.filter(({pkg}) => pkg !== undefined);

      const isUncertain = !declared.has(name) && additions.uncertain.has(name);
      const {range, pkg} = locked[0] ?? options.at(-1)!;

      if (isUncertain && pkg === undefined)
        return [];

      return [{name, range, pkg, alternatives: locked.slice(1).map(option => option.pkg!), isPeer: peers.has(name), isUncertain}];
    });
  }

  private lookUp(parent: LockedPackage, name: string, declared: unknown): Pick<Dependency, `range` | `pkg`> {
    const range = this.applyCatalog(name, this.applyResolutions(parent, name, this.normalize(declared)));
    const candidates = this.candidates.get(`${name}@${range.replace(/^(?=\.{0,2}\/)/, `file:`).split(`::`)[0]}`);

    return {range, pkg: (candidates?.find(candidate => candidate.parent === parent.resolution) ?? candidates?.[0])?.pkg};
  }

  private normalize(range: unknown): string {
    return normalizeRange(range, this.settings.defaultProtocol);
  }

  private applyResolutions({resolution}: LockedPackage, name: string, range: string): string {
    const parent = splitLocator(resolution);

    const matches = ({fullName, description}: Resolution[`descriptor`], actualName: string, actual: string): boolean => {
      return fullName === actualName && (!description || this.normalize(description) === actual);
    };

    const match = this.resolutions.find(({from, descriptor}) => {
      return matches(descriptor, name, range) && (!from || matches(from, parent.name, parent.reference));
    });

    return match ? this.normalize(match.range) : range;
  }

  private applyCatalog(name: string, range: string): string {
    if (!range.startsWith(`catalog:`))
      return range;

    const catalog = range === `catalog:` ? this.settings.catalog : toMap(this.settings.catalogs).get(range.slice(`catalog:`.length));
    return this.normalize(toMap(catalog).get(name) ?? range);
  }
}
