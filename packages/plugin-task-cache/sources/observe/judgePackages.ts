import {readText} from '@yarn-skein/core/files/portable';
import {type Package, structUtils} from '@yarnpkg/core';

import type {WorkTree} from '../files/WorkTree';
import type {Inputs, Upstream} from '../key/Inputs';
import type {ConditionKind} from '../store/format';

import type {FileUse, Usage} from './Usage';

export interface PackageFindings {
  /** What has to be checked before each hit. */
  conditions: Array<[kind: ConditionKind, name: string]>;
  objections: Array<string>;
  /** The files in node_modules that belong to no package of the lockfile, such as generated ones. */
  unknownFiles: Map<string, FileUse>;
}

function readManifest(tree: WorkTree, folder: string): {name?: string, version?: string} {
  try {
    return JSON.parse(readText(tree.toPath(`${folder}/package.json`)) ?? `{}`) ?? {};
  } catch {
    return {};
  }
}

function formatVersion(pkg: Package): string {
  return `${structUtils.stringifyIdent(pkg)}@${pkg.version}`;
}

/** The lockfile doesn't tell of an edit by hand or by patch-package, so the files that were read are checked too. */
function requireFiles(findings: PackageFindings, folder: string, names: Array<string>): void {
  const files = names.map(name => name.slice(folder.length + 1)).filter(file => file !== ``);

  if (files.length > 0)
    findings.conditions.push([`packageFiles`, [folder, ...files.sort()].join(`\0`)]);
}

/** The key has the packages that the workspace depends on. A step may also use the root's, or whatever is hoisted. */
export function judgePackages({packages, tree}: Inputs, upstream: Upstream, usage: Usage): PackageFindings {
  const findings: PackageFindings = {conditions: [], objections: [], unknownFiles: new Map()};
  if (usage.installed.size === 0 && usage.slugs.size === 0)
    return findings;

  const keyed = new Set([...packages.listPackages(upstream.workspaces)].map(formatVersion));
  const otherNames = new Set<string>();

  for (const slug of usage.slugs) {
    const pkg = packages.findBySlug(slug);

    if (pkg === undefined)
      findings.objections.push(`it used ${slug}, which isn't in yarn.lock; run "yarn install"`);
    else if (!keyed.has(formatVersion(pkg)))
      otherNames.add(structUtils.stringifyIdent(pkg));
  }

  for (const [slug, names] of usage.unpacked) {
    const [first] = names;
    requireFiles(findings, first.slice(0, first.indexOf(slug) + slug.length), [...names]);
  }

  for (const [folder, files] of usage.installed) {
    const {name = ``, version} = readManifest(tree, folder);

    if (version === undefined && tree.lstat(folder) === null) {
      findings.conditions.push([`probe`, folder]);
      continue;
    }

    if (!packages.hasName(name)) {
      files.forEach((use, file) => findings.unknownFiles.set(file, use));
      continue;
    }

    requireFiles(findings, folder, [...files].filter(([, {isRead}]) => isRead).map(([file]) => file));

    if (!keyed.has(`${name}@${version}`)) {
      otherNames.add(name);
      findings.conditions.push([`file`, `${folder}/package.json`]);
    }
  }

  for (const name of otherNames)
    findings.conditions.push([`package`, name]);

  return findings;
}
