// Only the compiler knows what a tsconfig comes to, and which types it infers, so these checks ask it.
import {miscUtils, scriptUtils, type Workspace} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {PassThrough} from 'stream';

import {getImportName} from '../packageNames';
import type {PnpGraph} from '../PnpGraph';

import {type Examination, type Finding, formatAddCommand} from './Finding';

const RELEVANT_OPTION = /"(extends|declaration|composite|preserveSymlinks|maxNodeModuleJsDepth)"/;
const UNNAMEABLE = /^(.*)\(\d+,\d+\): error TS(?:2742|2883):.*node_modules\/((?:@[^/]+\/)?[^/']+)/gm;

/** Runs the workspace's compiler, or else the root's, and gives what it prints. */
async function runCompiler({project}: PnpGraph, workspace: Workspace, args: Array<string>): Promise<string> {
  for (const owner of [workspace, project.topLevelWorkspace]) {
    const binaries = await scriptUtils.getWorkspaceAccessibleBinaries(owner);

    const name = [`tsc`, `tsgo`].find(name => binaries.has(name));
    if (name === undefined)
      continue;

    const stdout = new PassThrough();
    const output = miscUtils.bufferStream(stdout);

    await scriptUtils.executeWorkspaceAccessibleBinary(owner, name, args, {
      cwd: workspace.cwd,
      stdin: null,
      stdout,
      stderr: stdout,
      packageAccessibleBinaries: binaries,
    });

    stdout.end();

    return (await output).toString();
  }

  return ``;
}

async function readOptions(graph: PnpGraph, workspace: Workspace, config: string): Promise<Record<string, unknown>> {
  const output = await runCompiler(graph, workspace, [`--project`, config, `--showConfig`]);

  try {
    return JSON.parse(output).compilerOptions ?? {};
  } catch {
    // The compiler rejects the file, and will tell the user so.
    return {};
  }
}

/** The packages whose types the compiler can't name in declarations, each with a file that needs them. */
async function findUnnameableTypes(graph: PnpGraph, workspace: Workspace, config: string): Promise<Map<string, PortablePath>> {
  const output = await xfs.mktempPromise(async folder => {
    // A composite project writes its build info even with --noEmit, and that mustn't land in the workspace.
    const buildInfo = [`--incremental`, `--tsBuildInfoFile`, npath.fromPortablePath(ppath.join(folder, `info`))];
    return await runCompiler(graph, workspace, [`--project`, config, `--noEmit`, `--noCheck`, `--pretty`, `false`, ...buildInfo]);
  });

  const errors = [...output.matchAll(UNNAMEABLE)];
  return new Map(errors.map(([, file, name]) => [name, ppath.join(workspace.relativeCwd, npath.toPortablePath(file))]));
}

async function* checkConfig(graph: PnpGraph, workspace: Workspace, config: string): AsyncIterable<Finding> {
  const subject = graph.workspaces.get(workspace)!.name;
  const path = ppath.join(workspace.relativeCwd, npath.toPortablePath(config));
  const options = await readOptions(graph, workspace, config);

  if (options.preserveSymlinks) {
    yield {
      check: `view-compiler-option`,
      subject,
      message: `${path} has preserveSymlinks, so packages in the types view won't find their dependencies.`,
      fix: `Turn preserveSymlinks off`,
    };
  }

  if (options.maxNodeModuleJsDepth) {
    yield {
      check: `view-compiler-option`,
      subject,
      message: `${path} infers types from the JavaScript of packages, which the types view doesn't have.`,
      fix: `Set maxNodeModuleJsDepth to 0`,
    };
  }

  if (!options.declaration && !options.composite)
    return;

  for (const [name, file] of await findUnnameableTypes(graph, workspace, config)) {
    yield {
      check: `view-unnameable-type`,
      subject,
      message: `The declarations of ${file} need a type from ${getImportName(name)}, which the compiler can't name in the types view.`,
      fix: `Annotate the type, or run ${formatAddCommand(workspace, name)}`,
    };
  }
}

export async function* checkCompilation({graph, view}: Examination): AsyncIterable<Finding> {
  for (const workspace of view === null ? [] : graph.workspaces.keys())
    for (const name of xfs.readdirSync(workspace.cwd).filter(name => /^[jt]sconfig(\..*)?\.json$/.test(name)))
      if (name.startsWith(`js`) || RELEVANT_OPTION.test(xfs.readFileSync(ppath.join(workspace.cwd, name), `utf8`)))
        yield* checkConfig(graph, workspace, name);
}
