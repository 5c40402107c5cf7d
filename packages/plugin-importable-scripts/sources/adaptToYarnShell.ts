import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';

/** Words that begin a command in sh, and that Yarn's shell would look for on the PATH. */
const SH_ONLY_COMMAND = /(?:^|[;&|(\n])\s*(?:if|for|while|until|case|export|source|set|trap|\.)\s/;

/** nps uses the system's shell, so a file written for it may need more than Yarn's has. Such a script is given to `sh`. */
export function adaptToYarnShell(command: string): string {
  const unquoted = command.replace(/\\.|'[^']*'|"(?:\\.|[^"\\])*"/gs, `_`);
  if (process.platform === `win32` || !(SH_ONLY_COMMAND.test(unquoted) || unquoted.includes(`\``)))
    return command;

  // Nothing may follow the end of a compound command.
  const takesArguments = !/(?:\b(?:fi|done|esac)|[;&)}\n])\s*$/.test(unquoted);
  return `sh -c ${quoteArgument(takesArguments ? `${command} "$@"` : command)} sh`;
}
