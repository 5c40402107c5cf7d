// Tools that find packages by themselves, in node_modules, and so can't work under Plug'n'Play. Their code doesn't
// show it, so each is known by name.
import {structUtils} from '@yarnpkg/core';
import {ppath, xfs} from '@yarnpkg/fslib';

import {listTargets} from '../PackageFiles';
import type {PnpGraph, PnpInstance} from '../PnpGraph';
import {decideOnView} from '../view/lifecycle';

import type {Examination, Finding} from './Finding';

type ToolProblem = Pick<Finding, `message` | `fix`>;

/** The arguments of each call of Next that bundles. With no subcommand, it runs `dev`. */
const NEXT_CALL = /(?:^|[\s"'&|;(])next((?:\s+(?:dev|build)\b|\s+-|(?=\s*(?:$|[&|;"'])))[^&|;"']*)/g;
const METRO_CALL = /\b(?:expo|react-native|metro) (?:start|serve|build|bundle|export|run)\b/;

/** Where a workspace has its commands. The last two are those of Skein's other plugins. */
const COMMAND_FIELDS = [`scripts`, `tasks`, `backgroundScripts`];

const PRETTIER_PLUGIN = /^(?:@prettier\/plugin-|(?:@[^/]+\/)?prettier-plugin)/;
const PRETTIER_CONFIG = /^(?:\.prettierrc(?:\.\w+)?|prettier\.config\.\w+)$/;
const BIOME_CONFIG = /^\.?biome\.jsonc?$/;

const USE_NODE_MODULES = `nodeLinker: node-modules in .yarnrc.yml`;

function listCommands({workspace}: PnpInstance): Array<string> {
  const {raw, scripts} = workspace!.manifest;
  return [...scripts.values(), ...listTargets(COMMAND_FIELDS.map(field => raw[field]))];
}

/** The text of the files with such a name at the top of a workspace. */
function readConfigs({location}: PnpInstance, pattern: RegExp): string {
  const entries = xfs.readdirSync(location, {withFileTypes: true}).filter(entry => entry.isFile() && pattern.test(entry.name));
  return entries.map(({name}) => xfs.readFileSync(ppath.join(location, name), `utf8`)).join(`\n`);
}

function getMajorVersion(graph: PnpGraph, workspace: PnpInstance, name: string): number | null {
  const pkg = workspace.dependencies.get(name);
  return pkg === undefined ? null : parseInt(graph.getDescription(pkg).version ?? `0`);
}

/**
 * Whether a workspace is an app, if its commands don't tell. A library has the framework for its types and its tests,
 * and the root of a monorepo has it for its linter.
 */
function seemsToBeApp(graph: PnpGraph, workspace: PnpInstance, framework: string): boolean {
  if (workspace.workspace!.manifest.peerDependencies.has(structUtils.parseIdent(framework).identHash))
    return false;

  if (workspace === graph.root)
    return ![...graph.workspaces.values()].some(other => other !== workspace && other.dependencies.has(framework));

  return graph.getSiblings(workspace).every(({dependents}) => dependents.every(dependent => dependent === graph.root));
}

function findTurbopack(graph: PnpGraph, workspace: PnpInstance): ToolProblem | null {
  const version = getMajorVersion(graph, workspace, `next`);
  if (version === null)
    return null;

  const isDefault = version >= 16;
  const calls = listCommands(workspace).flatMap(command => [...command.matchAll(NEXT_CALL)].map(([, args]) => args));

  const isUsed = calls.length > 0
    ? calls.some(args => /--turbo(pack)?\b/.test(args) || (isDefault && !args.includes(`--webpack`)))
    : isDefault && seemsToBeApp(graph, workspace, `next`);

  if (!isUsed)
    return null;

  const flags = isDefault ? `with --webpack` : `without --turbopack or --turbo`;

  return {
    message: `${workspace.name} runs Next with Turbopack, which can't read Plug'n'Play.`,
    fix: `Run "next dev" and "next build" ${flags}, or set ${USE_NODE_MODULES}`,
  };
}

function findMetro(graph: PnpGraph, workspace: PnpInstance): ToolProblem | null {
  const name = [`expo`, `react-native`, `metro`].find(name => workspace.dependencies.has(name));
  if (name === undefined)
    return null;

  if (!listCommands(workspace).some(command => METRO_CALL.test(command)) && !seemsToBeApp(graph, workspace, name))
    return null;

  return {
    message: `${workspace.name} uses ${name === `metro` ? `Metro` : `${name}, and so Metro`}, which can't read Plug'n'Play.`,
    fix: `Set ${USE_NODE_MODULES}`,
  };
}

function describeBiome(workspace: PnpInstance): string | null {
  const isUsed = workspace.dependencies.has(`@biomejs/biome`)
    && /"noUnresolvedImports"\s*:(?!\s*"off")/.test(readConfigs(workspace, BIOME_CONFIG));

  return isUsed ? `Biome's noUnresolvedImports reports every import of a package` : null;
}

function describeOxlint(workspace: PnpInstance): string | null {
  return workspace.dependencies.has(`oxlint-tsgolint`) ? `oxlint's type-aware rules don't see the types of packages` : null;
}

function describePrettier(workspace: PnpInstance, graph: PnpGraph): string | null {
  if ((getMajorVersion(graph, workspace, `prettier`) ?? 0) < 3)
    return null;

  // A config that imports a plugin, or gives its path, leaves Prettier nothing to look for.
  const config = `${readConfigs(workspace, PRETTIER_CONFIG)}\n${JSON.stringify(workspace.workspace!.manifest.raw.prettier)}`
    .replace(/\b(?:from|import|require|resolve)[\s(]*['"][^'"]*['"]/g, ``);

  const plugin = [...workspace.dependencies.keys()].find(name => PRETTIER_PLUGIN.test(name) && config.includes(name));
  return plugin === undefined ? null : `Prettier can't find ${plugin} by its name`;
}

export async function* checkTools({graph}: Examination): AsyncIterable<Finding> {
  const {isWanted: isViewOn} = await decideOnView(graph.project);

  for (const workspace of graph.workspaces.values()) {
    for (const problem of [findTurbopack(graph, workspace), findMetro(graph, workspace)])
      if (problem !== null)
        yield {check: `tool-without-pnp`, subject: workspace.name, ...problem};

    // These tools only need to find a package's types or its entry point in node_modules, and the types view has those.
    for (const describe of isViewOn ? [] : [describeBiome, describeOxlint, describePrettier]) {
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
