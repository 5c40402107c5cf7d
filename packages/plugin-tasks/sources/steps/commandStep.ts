import {SkeinError} from '@yarn-skein/core/errors';
import type {Step, StepContext} from '@yarn-skein/core/run/types';
import {type Caller, getCallers, withCallers} from '@yarn-skein/core/scripts/callers';
import {runScript} from '@yarn-skein/core/scripts/runScript';
import {makeCaller} from '@yarn-skein/core/scripts/trackCallers';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import type {ShellBuiltin} from '@yarnpkg/shell';

import {listAssignedNames, parseLiteralArguments} from '../plan/stepText';
import type {PlanCommand} from '../plan/types';

import type {Invocation} from './Invocation';
import {explainMissingPrograms, listShadowWarnings} from './scriptsInShell';
import {getServiceVariables} from './serviceSteps';

interface Expansion {
  args: Array<string>;
  env: Record<string, string>;
}

/** Has the shell expand a line around a stand-in for a command. Returns null if the shell has reported an error. */
async function capture(node: PlanCommand, line: {before?: string, after?: string}, env: Record<string, string>, context: StepContext): Promise<Expansion | null> {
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

  const literalArgs = node.argumentText === `` ? [] : parseLiteralArguments(node.argumentText);
  const args = literalArgs ?? (await capture(node, {after: node.argumentText}, env, context))?.args;

  return args ? {args, env} : null;
}

/** It's checked when the step starts, since an earlier step may make it. */
function resolveFolder({workspace, cwd}: PlanCommand): PortablePath | undefined {
  if (cwd === null)
    return undefined;

  const folder = ppath.resolve(workspace.cwd, npath.toPortablePath(cwd.path));
  if (!xfs.existsSync(folder) || !xfs.statSync(folder).isDirectory())
    throw new SkeinError(`${cwd.origin}: there is no folder "${cwd.path}". Give a path from the workspace's folder.`);

  return folder;
}

/** Outermost first. A task that was started as a script is among the callers already. */
function listEnclosingTasks({enclosingTask}: PlanCommand, {isScript}: Invocation): Array<Caller> {
  const callers = [];
  for (let task = enclosingTask; task !== null; task = task.parent)
    callers.push(makeCaller(task.workspace, task.name, {kind: `task`, text: ``, args: []}));

  return callers.reverse().slice(isScript ? 1 : 0);
}

export function makeCommandStep(node: PlanCommand, invocation: Invocation): Step {
  const {workspace, label, name, command} = node;

  const run = async (context: StepContext): Promise<number> => {
    const print = (lines: Array<string>): void => lines.forEach(line => context.stderr.write(`${line}\n`));

    const cwd = resolveFolder(node);
    const expansion = await expand(node, getServiceVariables(step), context);
    if (expansion === null)
      return 1;

    print(await listShadowWarnings(node));

    const args = [...expansion.args, ...invocation.args];
    const script = {workspace, name, command, args, cwd, env: expansion.env, initCwd: invocation.initCwd, planned: true};
    const exitCode = await withCallers([...getCallers(), ...listEnclosingTasks(node, invocation)], () => runScript(script, context));

    print(explainMissingPrograms(node, context.scope.missingPrograms));
    return exitCode;
  };

  const step: Step = {label, workspace, needs: [], after: [], run};
  return step;
}
