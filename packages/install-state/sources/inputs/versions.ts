import {lazy} from '../lazy';
import {splitLocator} from '../locators';

/** Whether a range is met by a workspace of this version. Null for a range to which the version makes no difference. */
export function acceptsVersion(range: string, version: string | null): boolean | null {
  const semver = lazy.semver();
  const [, protocol, selector] = /^(?:([^:]*):)?(.*)$/s.exec(range)!;

  if (semver.validRange(selector) === null || (protocol === `workspace` && selector === `*`))
    return null;

  if (protocol === `workspace`)
    return semver.satisfies(version ?? `0.0.0`, selector);

  return version !== null && semver.satisfies(version, selector);
}

/** The ranges that packages are asked for with, by name. */
export function groupRanges(descriptors: Array<string>): Map<string, Array<string>> {
  const ranges = new Map<string, Array<string>>();

  for (const {name, reference} of descriptors.map(splitLocator))
    ranges.set(name, [...ranges.get(name) ?? [], reference]);

  return ranges;
}

/** All that a workspace's version does to an install: which of the ranges on its name it meets. */
export function listMetRanges(version: string | null, ranges: Array<string> = []): Array<string> {
  return ranges.filter(range => acceptsVersion(range, version));
}
