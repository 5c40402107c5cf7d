import type {BuildRecord, BuildRecords} from '../format';

/** One line that names some builds, each with a remark. Null if there are none. A package may be installed many times. */
function listBuilds(heading: string, builds: Array<[BuildRecord, remark: string]>): string | null {
  const descriptions = new Set(builds.map(([{name}, remark]) => `${name} (${remark})`));
  return descriptions.size > 0 ? `${heading} ${[...descriptions].sort().join(`, `)}` : null;
}

/** @param reruns The reason for each build that runs again, by Yarn's hash of its locator. */
export function describeReruns(records: BuildRecords, reruns: Map<string, string>): string | null {
  return listBuilds(`Rebuilding`, [...reruns].map(([locatorHash, reason]) => [records[locatorHash], reason]));
}

/** Names the builds that are reused though they have used something that can't be compared between machines. */
export function describeTrust(records: BuildRecords, reruns: Map<string, string> = new Map()): string | null {
  const reused = Object.entries(records).filter(([locatorHash, {rerun}]) => rerun === null && !reruns.has(locatorHash));
  const trusting = reused.map(([, record]) => record).filter(({trusted = []}) => trusted.length > 0);

  return listBuilds(`Builds reused on trust:`, trusting.map(record => [record, record.trusted!.join(`; `)]));
}
