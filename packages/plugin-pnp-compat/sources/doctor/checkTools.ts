// Tools that find packages by themselves, in node_modules, and so can't work under Plug'n'Play. Their code doesn't
// show it, so each is known by name.
import {type Filename, ppath, xfs} from '@yarnpkg/fslib';

import {listTargets} from '../PackageFiles';
import type {PnpGraph, PnpPackage} from '../PnpGraph';

import type {Examination, Finding} from './Finding';

type Problem = Pick<Finding, `message` | `fix`>;

/** The arguments of each call of Next that bundles. With no subcommand, it runs `dev`. */
const NEXT_CALL = /(?:^|[\s"'&|;(])next((?:\s+(?:dev|build)\b|\s+-|(?=\s*(?:$|[&|;"'])))[^&|;"']*)/g;

/** Where a workspace has its commands. The last two are those of Skein's other plugins. */
const COMMAND_FIELDS = [`scripts`, `tasks`, `backgroundScripts`];

const PRETTIER_PLUGIN = /^(?:@prettier\/plugin-|(?:@[^/]+\/)?prettier-plugin)/;
const PRETTIER_CONFIGS = [``, `.json`, `.json5`, `.yaml`, `.yml`, `.toml`, `.js`, `.cjs`, `.mjs`].map(extension => `.prettierrc${extension}`)
  .concat(`prettier.config.js`, `prettier.config.cjs`, `prettier.config.mjs`);

const USE_NODE_MODULES = `nodeLinker: node-modules in .yarnrc.yml`;

function listCommands({workspace}: PnpPackage): Array<string> {
  const {raw, scripts} = workspace!.manifest;
  return [...scripts.values(), ...listTargets(COMMAND_FIELDS.map(field => raw[field]))];
}

/** The text of those of the files that the workspace has. */
function readConfigs({location}: PnpPackage, names: Array<string>): string {
  const paths = names.map(name => ppath.join(location, name as Filename)).filter(path => xfs.existsSync(path));
  return paths.map(path => xfs.readFileSync(path, `utf8`)).join(`\n`);
}

function getMajorVersion(graph: PnpGraph, workspace: PnpPackage, name: string): number | null {
  const pkg = workspace.dependencies.get(name);
  return pkg === undefined ? null : parseInt(graph.getDescription(pkg).version ?? `0`);
}

/** A library has a framework for its types and its tests, and leaves the bundling to the apps. */
function isLibraryFor(graph: PnpGraph, workspace: PnpPackage, name: string): boolean {
  const isPeer = [...workspace.workspace!.manifest.peerDependencies.values()].some(peer => peer.scope === null && peer.name === name);
  return isPeer || graph.getSiblings(workspace).some(({dependents}) => dependents.some(dependent => dependent !== graph.root));
}

function findTurbopack(graph: PnpGraph, workspace: PnpPackage): Problem | null {
  const version = getMajorVersion(graph, workspace, `next`);
  if (version === null)
    return null;

  const isDefault = version >= 16;
  const calls = listCommands(workspace).flatMap(command => [...command.matchAll(NEXT_CALL)].map(([, args]) => args));

  const isUsed = calls.length > 0
    ? calls.some(args => /--turbo(pack)?\b/.test(args) || (isDefault && !args.includes(`--webpack`)))
    : isDefault && !isLibraryFor(graph, workspace, `next`);

  if (!isUsed)
    return null;

  return {
    message: `${workspace.name} runs Next with Turbopack, which can't read Plug'n'Play.`,
    fix: `Run "next dev" and "next build" ${isDefault ? `with --webpack` : `without --turbopack or --turbo`}, or set ${USE_NODE_MODULES}`,
  };
}

function findMetro(graph: PnpGraph, workspace: PnpPackage): Problem | null {
  const name = [`expo`, `react-native`, `metro`].find(name => workspace.dependencies.has(name));
  if (name === undefined || isLibraryFor(graph, workspace, name))
    return null;

  return {
    message: `${workspace.name} uses ${name === `metro` ? `Metro` : `${name}, and so Metro`}, which can't read Plug'n'Play.`,
    fix: `Set ${USE_NODE_MODULES}`,
  };
}

function describeBiome(workspace: PnpPackage): string | null {
  const isUsed = workspace.dependencies.has(`@biomejs/biome`)
    && /"noUnresolvedImports"\s*:(?!\s*"off")/.test(readConfigs(workspace, [`biome.json`, `biome.jsonc`]));

  return isUsed ? `Biome's noUnresolvedImports reports every import of a package` : null;
}

function describeOxlint(workspace: PnpPackage): string | null {
  return workspace.dependencies.has(`oxlint-tsgolint`) ? `oxlint's type-aware rules don't see the types of packages` : null;
}

function describePrettier(workspace: PnpPackage, graph: PnpGraph): string | null {
  if ((getMajorVersion(graph, workspace, `prettier`) ?? 0) < 3)
    return null;

  // A config that imports a plugin, or gives its path, leaves Prettier nothing to look for.
  const config = `${readConfigs(workspace, PRETTIER_CONFIGS)}\n${JSON.stringify(workspace.workspace!.manifest.raw.prettier)}`
    .replace(/\b(?:from|import|require|resolve)[\s(]*['"][^'"]*['"]/g, ``);

  const plugin = [...workspace.dependencies.keys()].find(name => PRETTIER_PLUGIN.test(name) && config.includes(name));
  return plugin === undefined ? null : `Prettier can't find ${plugin} by its name`;
}

export function* checkTools({graph, view}: Examination): Iterable<Finding> {
  for (const workspace of graph.workspaces.values()) {
    for (const problem of [findTurbopack(graph, workspace), findMetro(graph, workspace)])
      if (problem !== null)
        yield {check: `tool-without-pnp`, subject: workspace.name, ...problem};

    // For these, what the types view has is enough.
    for (const describe of view === null ? [describeBiome, describeOxlint, describePrettier] : []) {
      const failure = describe(workspace, graph);

      if (failure !== null) {
        yield {
          check: `tool-needs-view`,
          subject: workspace.name,
          message: `In ${workspace.name}, ${failure} while the types view is off.`,
          fix: `Set pnpTypesView: true in .yarnrc.yml`,
          edit: {keys: [`pnpTypesView`], value: `true`},
        };
      }
    }
  }
}
