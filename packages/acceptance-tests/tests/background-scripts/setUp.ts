import {makeProject, Puppets} from '../rig';

/** Makes a project in which each background script is the puppet of its name, and is ready once it prints "ready". */
export async function setUp(scripts, makeManifest = () => ({}), options = {}) {
  const puppets = await Puppets.start();

  const define = definitions => Object.fromEntries(Object.entries(definitions).map(([name, fields]) => {
    return [name, {command: puppets.command(name), ready: {log: `^ready`}, ...fields}];
  }));

  const workspaces = Object.fromEntries(Object.entries(options.workspaces ?? {}).map(([name, definitions]) => [name, {backgroundScripts: define(definitions)}]));
  const project = await makeProject({backgroundScripts: define(scripts), ...makeManifest(puppets)}, {...options, workspaces});

  /** Waits for a script to be launched, and makes it ready. */
  const ready = async name => {
    const invocation = await puppets.next(name);
    await invocation.print(`ready\n`);
    return invocation;
  };

  /** Runs a command that starts these scripts, and resolves with them once it has succeeded. */
  const start = async (command, names, yarnOptions) => {
    const [invocations] = await Promise.all([Promise.all(names.map(ready)), project.output(command, yarnOptions)]);
    return invocations;
  };

  const getSupervisorPid = () => JSON.parse(project.read(`.yarn/bg/state.json`)).supervisor.pid;

  return {puppets, project, define, ready, start, getSupervisorPid};
}
