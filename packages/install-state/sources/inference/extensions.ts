import {type JsonObject, toMap} from '../json';
import {lazy} from '../lazy';
import {splitLocator} from '../locators';

interface Extension {
  range: string;
  data: Map<string, unknown>;
  /** Each release of Yarn has its own list, so the one that installed the project may lack this entry. */
  isBuiltIn: boolean;
}

/** What extensions add to one package. */
export interface Additions {
  /** The ranges that a dependency may have been given, in the order in which Yarn tries them. */
  dependencies: Map<string, Array<string>>;
  /** Those of the dependencies that only built-in extensions ask for. */
  uncertain: Set<string>;
  peers: Set<string>;
}

/** As for Yarn, a prerelease also meets the ranges that its release does. */
function meetsRange(version: string, range: string): boolean {
  const {satisfies} = lazy.semver();
  const dropPrerelease = (text: string): string => text.replace(/(?<=\d)-[\w.-]+/g, ``);

  return satisfies(version, range, {includePrerelease: true}) || satisfies(dropPrerelease(version), dropPrerelease(range));
}

/** Yarn's built-in `packageExtensions`, then the project's. */
export class Extensions {
  private readonly byName = new Map<string, Array<Extension>>();

  constructor(settings: JsonObject) {
    this.register(lazy.extensions().packageExtensions, {isBuiltIn: true});
    this.register(toMap(settings.packageExtensions), {isBuiltIn: false});
  }

  getAdditions(name: string, version: string): Additions {
    const additions: Additions = {dependencies: new Map(), uncertain: new Set(), peers: new Set()};

    for (const {range, data, isBuiltIn} of this.byName.get(name) ?? []) {
      if (!meetsRange(version, range))
        continue;

      for (const [dependency, declared] of toMap(data.get(`dependencies`))) {
        additions.dependencies.set(dependency, [...additions.dependencies.get(dependency) ?? [], `${declared}`]);

        if (isBuiltIn)
          additions.uncertain.add(dependency);
        else
          additions.uncertain.delete(dependency);
      }

      // An entry in the meta is enough to make a peer.
      for (const peer of [...toMap(data.get(`peerDependencies`)).keys(), ...toMap(data.get(`peerDependenciesMeta`)).keys()])
        additions.peers.add(peer);
    }

    return additions;
  }

  private register(entries: Iterable<[string, unknown]>, {isBuiltIn}: {isBuiltIn: boolean}): void {
    for (const [descriptor, data] of entries) {
      const {name, reference} = splitLocator(descriptor);
      this.byName.set(name, [...this.byName.get(name) ?? [], {range: reference, data: toMap(data), isBuiltIn}]);
    }
  }
}
