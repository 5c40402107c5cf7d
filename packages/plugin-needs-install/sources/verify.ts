import {reportErrors} from '@yarn-skein/core/commands/reportErrors';
import {matchesNameGlob} from '@yarn-skein/core/config/nameGlob';
import {rejectChoice} from '@yarn-skein/core/config/settings';
import {isTerminal} from '@yarn-skein/core/output/colors';
import {check, formatDoubts, formatReasons, formatVerdict, readOverride} from '@yarn-skein/install-state/internal/check';
import type {CommandContext, Configuration} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';

import type {GuardedCommand} from './GuardedCommand';

const MODES = [`off`, `warn`, `error`, `prompt`, `install`];

function readMode(configuration: Configuration, {stdin, stderr}: CommandContext): string {
  const mode = configuration.get(`verifyDepsBeforeRun`);
  if (!MODES.includes(mode))
    rejectChoice(configuration, `verifyDepsBeforeRun`, MODES);

  const canAsk = (): boolean => !configuration.isCI && isTerminal(stdin) && isTerminal(stderr);
  return readOverride() ?? (mode === `prompt` && !canAsk() ? `error` : mode);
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
export async function verify(command: GuardedCommand, names: Array<string>): Promise<number> {
  const {configuration, context} = command;

  return await reportErrors(configuration, context, async () => {
    const mode = readMode(configuration, context);

    const exemptions = configuration.get(`verifyDepsIgnoreScripts`);
    const isExempt = (name: string): boolean => exemptions.some(pattern => matchesNameGlob(name, pattern));

    if (mode === `off` || (names.length > 0 && names.every(isExempt)))
      return 0;

    const verdict = check(npath.fromPortablePath(context.cwd));

    if (verdict.upToDate) {
      // A container may be given nothing but node_modules on purpose, and needn't hear of that at every start.
      const doubts = verdict.doubts?.filter(({code}) => code !== `outside-tree`) ?? [];
      if (doubts.length > 0)
        context.stderr.write(formatDoubts(doubts));

      return 0;
    }

    const {isInsideInstall} = await import(`./installLock`);
    if (await isInsideInstall(configuration))
      return 0;

    if (mode === `warn` || mode === `error`) {
      context.stderr.write(formatVerdict(verdict, {isFatal: mode === `error`}));
      return mode === `error` ? 1 : 0;
    }

    context.stderr.write(formatReasons(verdict.reasons));

    if (mode === `prompt` && !await confirm(context, `Install now? [Y/n] `))
      return 0;

    const {installOnce} = await import(`./installOnce`);
    return await installOnce(command);
  });
}
