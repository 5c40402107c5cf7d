import {isBuiltin} from 'module';

import {JAVASCRIPT_FILE, type PackageFiles, readManifest, withPackageFiles} from '../PackageFiles';
import type {PnpGraph, PnpInstance} from '../PnpGraph';
import {listMentionedPackages} from '../scanImports';

import {crawlPackage, listEntryPoints, type PackageUse} from './crawlPackage';
import {type Examination, type Finding, suggestExtension} from './Finding';

/** Plug'n'Play lets a package fall back on the root's dependencies, and in loose mode on all that is hoisted. */
function canLoad(graph: PnpGraph, pkg: PnpInstance, name: string): boolean {
  const {configuration} = graph.project;
  if (pkg.dependencies.has(name) || name === pkg.name || name === `pnpapi` || isBuiltin(name))
    return true;

  if (configuration.get(`pnpFallbackMode`) === `none`)
    return false;

  return configuration.get(`pnpMode`) === `loose` ? graph.findHoisted(name) !== undefined : graph.root.dependencies.has(name);
}

function mentionsAny(files: PackageFiles, isWanted: (packageName: string) => boolean): boolean {
  const scripts = files.names.filter(name => JAVASCRIPT_FILE.test(name) || /^bin\/[^.]*$/.test(name));
  return scripts.some(name => listMentionedPackages(files.read(name).toString(`latin1`)).some(isWanted));
}

function findFailingUses(graph: PnpGraph, instances: Array<PnpInstance>, subpaths: Array<string>): Array<[string, PackageUse]> {
  const fails = (name: string): boolean => instances.some(instance => !canLoad(graph, instance, name));

  return withPackageFiles(instances[0], files => {
    // Most packages don't so much as mention a name that would fail, and so needn't be read closely.
    if (!mentionsAny(files, fails))
      return [];

    return [...crawlPackage(files, listEntryPoints(readManifest(files), subpaths))].filter(([name]) => fails(name));
  });
}

/** The range that leads to the copy that the project already has, if it has one. */
function getRangeOf(graph: PnpGraph, installed: PnpInstance | undefined): string {
  if (installed === undefined)
    return `*`;

  return installed.workspace ? `workspace:*` : `^${graph.getDescription(installed).version}`;
}

function makeFinding(graph: PnpGraph, instances: Array<PnpInstance>, name: string, {file, timing}: PackageUse): Finding | null {
  const [pkg] = instances;
  const installed = graph.findHoisted(name);
  const isPeer = pkg.peers.has(name);

  // What is only loaded on demand is often an optional feature. It's only reported if it would have worked with node_modules.
  if (timing === `lazy` && (isPeer || installed === undefined))
    return null;

  const {version, peerDependenciesMeta} = graph.getDescription(pkg);
  const isOptionalPeer = isPeer && peerDependenciesMeta.get(name)?.optional === true;
  const subject = `${pkg.name}@${version}`;

  // If every dependent has the package, a peer shares their copy, where a dependency might bring in a second one.
  const isProvided = !isPeer && instances.every(({dependents}) => dependents.every(({dependencies}) => dependencies.has(name)));
  const field = isProvided ? `peerDependencies` : `dependencies`;

  const {fix, edit} = suggestExtension(`${pkg.name}@^${version}`, field, name, isProvided ? `*` : getRangeOf(graph, installed));

  // --fix never chooses a required peer, and never downloads a name that the project doesn't already have from the registry.
  const isFromRegistry = installed !== undefined && /@npm(:|%3A)/.test(installed.release);
  const isSafe = (isOptionalPeer || !isPeer) && (isProvided || isFromRegistry);

  const remedy = isSafe ? {fix, edit} : {fix};
  const load = `loads ${name} (in ${file})`;

  if (!isPeer)
    return {check: `undeclared-dependency`, subject, message: `${subject} ${load} without declaring it.`, ...remedy};

  return {
    check: isOptionalPeer ? `needed-optional-peer` : `missing-peer`,
    subject,
    message: `${subject} always ${load}, ${isOptionalPeer ? `though it calls it an optional peer` : `a peer`}, and isn't given it.`,
    ...remedy,
  };
}

export function* checkPackages({graph, sources}: Examination): Iterable<Finding> {
  const imports = new Set([...sources.values()].flatMap(({imports}) => imports.map(({specifier}) => specifier)));

  for (const pkg of graph.packages) {
    const instances = graph.getSiblings(pkg);
    if (pkg.workspace !== null || pkg.isDisabled || pkg !== instances[0])
      continue;

    const deepImports = [...imports].filter(specifier => specifier.startsWith(`${pkg.name}/`));
    const subpaths = deepImports.map(specifier => `.${specifier.slice(pkg.name.length)}`);

    for (const [name, use] of findFailingUses(graph, instances, subpaths)) {
      const finding = makeFinding(graph, instances, name, use);
      if (finding !== null)
        yield finding;
    }
  }
}
