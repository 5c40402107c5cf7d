import {SkeinError} from '@yarn-skein/core/errors';
import type {ExecutorOverrides, StepExecutor} from '@yarn-skein/core/run/plannedSteps';
import type {Step, StepContext} from '@yarn-skein/core/run/types';
import {type Caller, getCallers, withCallers} from '@yarn-skein/core/scripts/callers';
import {runScript} from '@yarn-skein/core/scripts/runScript';
import {withScriptEnvironment} from '@yarn-skein/core/scripts/scriptEnvironment';
import {makeCaller} from '@yarn-skein/core/scripts/trackCallers';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import type {ShellBuiltin} from '@yarnpkg/shell';

import {listAssignedNames, parseLiteralArguments} from '../plan/stepText';
import type {PlanCommand} from '../plan/types';
import {announceOuterRuns} from '../run/outerRuns';
import {isGivenScript} from '../scriptKinds';

import {type Invocation, isStartedScript} from './Invocation';
import {explainMissingPrograms, listShadowWarnings} from './scriptsInShell';
import {getServiceVariables} from './serviceSteps';

interface Expansion {
  args: Array<string>;
  env: Record<string, string>;
}

/** A command that is ready to start. */
export interface PreparedCommand extends Expansion {
  step: Step;
  context: StepContext;
  execute: StepExecutor;
}

/** Has the shell expand a line around a stand-in for a command. Returns null if the shell has reported an error. */
async function capture(
  node: PlanCommand,
  line: {before?: string, after?: string},
  env: Record<string, string>,
  context: StepContext,
): Promise<Expansion | null> {
  let expansion: Expansion | null = null;

  const builtin: ShellBuiltin = async (args, _, {environment}) => {
    expansion = {args, env: environment};
    return 0;
  };

  const command = `${line.before ?? ``} __capture ${line.after ?? ``}`;
  await runScript({workspace: node.workspace, cwd: resolveFolder(node), command, args: [], env, builtins: {__capture: builtin}}, context);

  return expansion;
}

/** Gives `A=$B lint $FILES` the variables and arguments that `A=$B yarn lint $FILES` would get. */
async function expand(node: PlanCommand, baseEnv: Record<string, string>, context: StepContext): Promise<Expansion | null> {
  const env = {...baseEnv, ...node.env};

  for (const text of node.assignments) {
    const expansion = await capture(node, {before: text}, env, context);
    if (expansion === null)
      return null;

    for (const name of listAssignedNames(text))
      env[name] = expansion.env[name];
  }

  const literalArgs = parseLiteralArguments(node.argumentText);
  const args = literalArgs ?? (await capture(node, {after: node.argumentText}, env, context))?.args;

  return args ? {args, env} : null;
}

/** The folder that a step runs in, if it isn't the workspace's. An earlier step may create it, so it isn't checked while planning. */
function resolveFolder({workspace, cwd}: PlanCommand): PortablePath | undefined {
  if (cwd === null)
    return undefined;

  const folder = ppath.resolve(workspace.cwd, npath.toPortablePath(cwd.path));
  if (!xfs.existsSync(folder) || !xfs.statSync(folder).isDirectory())
    throw new SkeinError(`${cwd.origin}: there is no folder "${cwd.path}". Give a path from the workspace's folder.`);

  return folder;
}

/** Outermost first. A task that was started as a script is among the callers already. */
function listEnclosingTasks({enclosingTask}: PlanCommand, invocation: Invocation): Array<Caller> {
  const callers = [];
  for (let task = enclosingTask; task !== null; task = task.parent)
    if (!isStartedScript(invocation, task))
      callers.push(makeCaller(task.workspace, task.name, {kind: `task`, text: ``, args: []}));

  return callers.reverse();
}

/** A script that the root gives to a workspace finds the root's binaries after the workspace's own. */
async function withFallbackBinaries(
  node: PlanCommand,
  env: NodeJS.ProcessEnv,
  body: (env: NodeJS.ProcessEnv) => Promise<number>,
): Promise<number> {
  const {workspace, name} = node;
  const {topLevelWorkspace, configuration} = workspace.project;

  if (workspace === topLevelWorkspace || !isGivenScript(workspace, name))
    return await body(env);

  // Windows spells it `Path`.
  const inherited = Object.entries({...configuration.env, ...env}).filter(([key]) => key.toUpperCase() === `PATH`);

  return await withScriptEnvironment(topLevelWorkspace, {}, ({binFolder}) => {
    const paths = inherited.map(([key, value]) => [key, npath.fromPortablePath(binFolder) + npath.delimiter + value]);
    return body({...env, ...Object.fromEntries(paths)});
  });
}

function start(node: PlanCommand, details: Expansion & ExecutorOverrides, invocation: Invocation, context: StepContext): Promise<number> {
  const {args, env, afterCommand} = details;
  const {workspace, name, command} = node;
  const {initCwd, script: started} = invocation;

  const launch = (baseEnv: NodeJS.ProcessEnv, fields: {name?: string, cwd?: PortablePath}): Promise<number> => {
    return withFallbackBinaries(node, {...baseEnv, ...env}, fullEnv => {
      const script = {workspace, command, args, initCwd, afterCommand, planned: true, env: fullEnv as Record<string, string>};
      return runScript({...script, ...fields}, context);
    });
  };

  // Under `yarn test`, Yarn has already called other plugins' hooks for `test`. Giving no name keeps them from being called twice.
  if (started !== undefined && node.shellOrigin === null && isStartedScript(invocation, node))
    return announceOuterRuns(started.env, () => launch(started.env, {cwd: started.cwd}));

  const callers = [...getCallers(), ...listEnclosingTasks(node, invocation)];
  return withCallers(callers, () => launch({}, {name, cwd: resolveFolder(node)}));
}

/** @param supervise Decides whether and when the command starts. */
export function makeCommandStep(node: PlanCommand, invocation: Invocation, supervise: (launch: PreparedCommand) => Promise<number>): Step {
  const {workspace, label, description} = node;

  const run = async (context: StepContext): Promise<number> => {
    const print = (lines: Array<string>): void => lines.forEach(line => context.stderr.write(`${line}\n`));

    const expansion = await expand(node, getServiceVariables(step), context);
    if (expansion === null)
      return 1;

    print(await listShadowWarnings(node));

    const args = [...expansion.args, ...invocation.args];

    const execute: StepExecutor = ({env, afterCommand, stdout = context.stdout, stderr = context.stderr} = {}) => {
      return start(node, {args, afterCommand, env: {...expansion.env, ...env}}, invocation, {...context, stdout, stderr});
    };

    const exitCode = await supervise({step, context, args, env: expansion.env, execute});

    print(explainMissingPrograms(node, context.scope.missingPrograms));
    return exitCode;
  };

  const step: Step = {label, workspace, needs: [], after: [], persistent: description?.meta.persistent, run};
  return step;
}
