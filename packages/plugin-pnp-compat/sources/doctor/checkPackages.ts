import {isBuiltin} from 'module';

import {JAVASCRIPT_FILE, readManifest, withPackageFiles} from '../PackageFiles';
import type {PnpGraph, PnpPackage} from '../PnpGraph';
import {listMentionedPackages} from '../scanImports';

import {crawlPackage, listEntryPoints, type PackageUse} from './crawlPackage';
import type {Examination, Finding} from './Finding';

/** Plug'n'Play lets a package fall back on the root's dependencies, and in loose mode on all that is hoisted. */
function canLoad(graph: PnpGraph, pkg: PnpPackage, name: string): boolean {
  const {configuration} = graph.project;
  if (pkg.dependencies.has(name) || name === pkg.name || name === `pnpapi` || isBuiltin(name))
    return true;

  return configuration.get(`pnpFallbackMode`) !== `none` && (configuration.get(`pnpMode`) === `loose` ? graph.findHoisted(name) !== undefined : graph.root.dependencies.has(name));
}

function findFailingUses(graph: PnpGraph, instances: Array<PnpPackage>, subpaths: Array<string>): Array<[string, PackageUse]> {
  const fails = (name: string): boolean => instances.some(instance => !canLoad(graph, instance, name));

  return withPackageFiles(instances[0], files => {
    // Most packages don't so much as mention a name that would fail, and so needn't be read closely.
    if (!files.names.some(name => (JAVASCRIPT_FILE.test(name) || /^bin\/[^.]*$/.test(name)) && listMentionedPackages(files.read(name).toString(`latin1`)).some(fails)))
      return [];

    return [...crawlPackage(files, listEntryPoints(readManifest(files), subpaths))].filter(([name]) => fails(name));
  });
}

function makeFinding(graph: PnpGraph, instances: Array<PnpPackage>, name: string, {file, timing}: PackageUse): Finding | null {
  const [pkg] = instances;
  const installed = graph.findHoisted(name);
  const isPeer = pkg.peers.has(name);

  // A late require is a feature that the user may never call on, unless hoisting would have made it work.
  if (timing === `lazy` && (isPeer || installed === undefined))
    return null;

  const {version, peerDependenciesMeta} = graph.getDescription(pkg);
  const isOptionalPeer = isPeer && peerDependenciesMeta.get(name)?.optional === true;
  const subject = `${pkg.name}@${version}`;

  // Sharing the dependents' copy is better than bringing in another.
  const isProvided = !isPeer && instances.every(({dependents}) => dependents.every(({dependencies}) => dependencies.has(name)));
  const field = isProvided ? `peerDependencies` : `dependencies`;

  const range = installed === undefined || isProvided ? `*` : installed.workspace ? `workspace:*` : `^${graph.getDescription(installed).version}`;
  const edit = {keys: [`packageExtensions`, `${pkg.name}@^${version}`, field, name], value: range};

  // It's for the user to choose a required peer, or to let in a package that the project doesn't have from the registry.
  const isSafe = (isOptionalPeer || !isPeer) && (isProvided || (installed !== undefined && /@npm(:|%3A)/.test(installed.release)));

  return {
    check: isOptionalPeer ? `needed-optional-peer` : isPeer ? `missing-peer` : `undeclared-dependency`,
    subject,
    message: isPeer
      ? `${subject} always loads ${name} (in ${file}), ${isOptionalPeer ? `though it calls it an optional peer` : `a peer`}, and isn't given it.`
      : `${subject} loads ${name} (in ${file}) without declaring it.`,
    fix: `Add to packageExtensions in .yarnrc.yml: "${edit.keys[1]}": {${field}: {"${name}": "${range}"}}`,
    ...isSafe && {edit},
  };
}

export function* checkPackages({graph, sources}: Examination): Iterable<Finding> {
  const imports = new Set([...sources.values()].flatMap(({imports}) => imports.map(({specifier}) => specifier)));

  for (const pkg of graph.packages) {
    const instances = graph.getSiblings(pkg);
    if (pkg.workspace !== null || pkg.isDisabled || pkg !== instances[0])
      continue;

    const subpaths = [...imports].filter(specifier => specifier.startsWith(`${pkg.name}/`)).map(specifier => `.${specifier.slice(pkg.name.length)}`);

    for (const [name, use] of findFailingUses(graph, instances, subpaths)) {
      const finding = makeFinding(graph, instances, name, use);
      if (finding !== null)
        yield finding;
    }
  }
}
