import {reportErrors} from '@yarn-skein/core/commands/reportErrors';
import {matchesNameGlob} from '@yarn-skein/core/config/nameGlob';
import {rejectChoice} from '@yarn-skein/core/config/settings';
import {isTerminal} from '@yarn-skein/core/output/colors';
import {check, formatReasons, formatVerdict, readOverride} from '@yarn-skein/install-state/internal/check';
import type {BaseCommand} from '@yarnpkg/cli';
import type {CommandContext, Configuration} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';

const MODES = [`off`, `warn`, `error`, `prompt`, `install`];

function readMode(configuration: Configuration, {stdin, stderr}: CommandContext): string {
  const mode = configuration.get(`verifyDepsBeforeRun`);
  if (!MODES.includes(mode))
    rejectChoice(configuration, `verifyDepsBeforeRun`, MODES);

  return readOverride() ?? (mode === `prompt` && (configuration.isCI || !isTerminal(stdin) || !isTerminal(stderr)) ? `error` : mode);
}

/** The terminal does the line editing, so Ctrl+C ends Yarn as usual. The end of the input is a no. */
async function confirm({stdin, stderr}: CommandContext, question: string): Promise<boolean> {
  const lines = (await import(`readline`)).createInterface({input: stdin, terminal: false});
  stderr.write(question);

  const answer = await new Promise<string>(resolve => lines.once(`line`, resolve).once(`close`, () => resolve(`no`)));
  lines.close();

  return /^(y|yes)?$/i.test(answer.trim());
}

/** Does what `verifyDepsBeforeRun` says. The scripts may run if it resolves with 0. */
export async function verify(command: BaseCommand, configuration: Configuration, names: Array<string>): Promise<number> {
  const {context} = command;

  return await reportErrors(configuration, context, async () => {
    const mode = readMode(configuration, context);
    const isExempt = (name: string): boolean => configuration.get(`verifyDepsIgnoreScripts`).some(pattern => matchesNameGlob(name, pattern));

    if (mode === `off` || (names.length > 0 && names.every(isExempt)))
      return 0;

    const verdict = check(npath.fromPortablePath(context.cwd));
    if (verdict.upToDate)
      return 0;

    if (await (await import(`./installLock`)).isInsideInstall(configuration))
      return 0;

    if (mode === `warn` || mode === `error`) {
      context.stderr.write(formatVerdict(verdict, {isFatal: mode === `error`}));
      return mode === `error` ? 1 : 0;
    }

    context.stderr.write(formatReasons(verdict.reasons));

    return mode === `install` || await confirm(context, `Install now? [Y/n] `) ? await (await import(`./installOnce`)).installOnce(command, configuration) : 0;
  });
}
