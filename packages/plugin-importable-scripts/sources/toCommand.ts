// Yarn gives every script to its own shell. These functions make a command for that shell out of an imported script.
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';

import {forwardArguments} from './sh/placeArguments';
import {isSameInYarnShell, translateForYarnShell} from './sh/yarnShell';

export type Shell = `sh` | `yarn`;

export interface ShellScript {
  text: string;
  /** The shell whose rules give the text its meaning. */
  shell: Shell;
}

const COMMAND_NOT_FOUND = 127;

/** Null if the script has to be changed for Yarn's shell. */
function tryAsWritten({text, shell}: ShellScript): string | null {
  if (shell === `yarn`)
    return text;

  // YAML's `|` and `>` end even a single line with a line break.
  const line = text.replace(/\n$/, ``);
  return isSameInYarnShell(line) ? line : null;
}

export function needsSh(script: ShellScript): boolean {
  return tryAsWritten(script) === null;
}

function callSh(text: string): string {
  // sh would take a leading `-` or `+` for a flag of its own. The last word becomes `$0`.
  const script = forwardArguments(text).replace(/^[-+]/, ` $&`);
  return `sh -c ${quoteArgument(script)} sh`;
}

/** Means exactly what the script means, on a machine that has sh. */
export function toCommand(script: ShellScript): string {
  return tryAsWritten(script) ?? callSh(script.text);
}

/** For machines that may lack sh. It only calls sh where nothing else is faithful. */
export function toPortableCommand(script: ShellScript): string {
  return tryAsWritten(script) ?? translateForYarnShell(script.text) ?? callSh(script.text);
}

/**
 * For a machine that has no sh. A script that needs one becomes a command that says so and fails, since the file's
 * other scripts must still work, and no part of this one may run. `origin` leads the message.
 */
export function toCommandWithoutSh(script: ShellScript, origin: string): string {
  const refusal = `Error: ${origin}: this script needs sh, which isn't on the PATH. Add one, such as that of Git for Windows. `
    + `Or write the script for Yarn's shell, and give it shell: "yarn".`;

  return tryAsWritten(script) ?? translateForYarnShell(script.text) ?? `echo ${quoteArgument(refusal)} >&2; exit ${COMMAND_NOT_FOUND}`;
}
