import {reportErrors} from '@yarn-skein/core/commands/reportErrors';
import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {SkeinError} from '@yarn-skein/core/errors';
import {runScript} from '@yarn-skein/core/scripts/runScript';
import {type CommandContext, Configuration, Project} from '@yarnpkg/core';
import {npath, ppath} from '@yarnpkg/fslib';

import {listScripts} from './listScripts';
import {getImport, type ScriptsImport} from './ScriptsImport';

/** Flags that only change what nps itself prints, and how many values each takes. */
const LOGGING_FLAGS = new Map([[`-s`, 0], [`--silent`, 0], [`--scripts`, 0], [`--no-scripts`, 0], [`-l`, 1], [`--log-level`, 1]]);

function dropFlags(args: Array<string>): Array<string> {
  const inputs = [];

  for (let index = 0; index < args.length; index++) {
    const valueCount = LOGGING_FLAGS.get(args[index].replace(/=.*/, ``));

    if (valueCount !== undefined)
      index += args[index].includes(`=`) ? 0 : valueCount;
    else if (args[index].startsWith(`-`))
      throw new SkeinError(`Skein's stand-in for nps has no flag "${args[index]}". To give a script a flag, quote the two together: nps "test --watch".`);
    else
      inputs.push(args[index]);
  }

  return inputs;
}

/** Like nps, this takes a name in camel case or kebab case, and the first that each part is a prefix of. */
function findName(input: string, {scripts, label}: ScriptsImport): string {
  const split = (name: string): Array<string> => name.replace(/\.default$/, ``).replace(/[-_]/g, ``).toLowerCase().split(`.`);

  const names = [...scripts.keys()];
  const wanted = split(input);
  const candidates = names.filter(name => split(name).length === wanted.length && split(name).every((part, index) => part.startsWith(wanted[index])));

  const name = scripts.has(input) ? input : candidates.find(candidate => split(candidate).join() === wanted.join()) ?? candidates[0];
  if (name === undefined)
    throw new SkeinError(`nps: ${label} has no script "${input}".${didYouMean(input, names)}`);

  return name;
}

/** Runs scripts of the file, in order. Those in package.json don't count, or `"test": "nps test"` would never end. */
export async function runNps(args: Array<string>, context: CommandContext): Promise<number> {
  const configuration = await Configuration.find(context.cwd, context.plugins);

  // The script may have changed directory.
  const cwd = process.env.npm_package_json ? ppath.dirname(npath.toPortablePath(process.env.npm_package_json)) : context.cwd;
  const {project, workspace: original} = await Project.find(configuration, cwd);

  return await reportErrors(configuration, context, async () => {
    const source = [project.tryWorkspaceByFilePath(context.cwd), original].map(workspace => workspace && getImport(workspace)).find(Boolean);
    if (!source)
      throw new SkeinError(`nps: this workspace has no scripts file.`);

    const inputs = dropFlags(args);
    if (inputs.length === 0 && !source.scripts.has(`default`))
      return await listScripts(source, context.stdout, false);

    await project.restoreInstallState();

    for (const input of inputs.length > 0 ? inputs : [`default`]) {
      // In nps, what follows the name is shell text.
      const [, word, rest] = /^\s*(\S*)(.*)$/s.exec(input)!;
      const name = findName(word, source);

      const exitCode = await runScript({workspace: source.workspace, name, command: source.scripts.get(name)!.command + rest, args: [], planned: true}, context);
      if (exitCode !== 0)
        return exitCode;
    }

    return 0;
  });
}
