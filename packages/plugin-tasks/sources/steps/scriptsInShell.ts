/** In a shell command, a script's name is only a word: `lint && test` looks for programs, and finds the system's `test`. */
import {checkSyntax} from '@yarn-skein/core/process/runShell';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';

import {isSystemCommand, listBinaries} from '../plan/executables';
import {listPrograms} from '../plan/stepText';
import type {PlanCommand} from '../plan/types';

function suggestFix(name: string): string {
  return `Write "yarn run ${quoteArgument(name)}", or make "${name}" a step of its own in a "serial" list.`;
}

/** The scripts that the step calls as if they were programs. A task may wrap the program of its own name. */
function listCalledScripts({workspace, name, command, shellOrigin}: PlanCommand): Array<string> {
  const programs = shellOrigin === null ? [] : listPrograms(checkSyntax(command, shellOrigin));
  return [...new Set(programs)].filter(program => program !== name && workspace.manifest.scripts.has(program));
}

export async function listShadowWarnings(node: PlanCommand): Promise<Array<string>> {
  const names = listCalledScripts(node).filter(name => isSystemCommand(node.workspace, name, node.env));

  // A script is often named after the binary that it runs.
  const binaries = names.length > 0 ? await listBinaries(node.workspace) : [];

  return names.filter(name => !binaries.includes(name)).map(name => {
    return `Warning: ${node.shellOrigin}: this runs the system's "${name}", and not the script of that name. ${suggestFix(name)}`;
  });
}

export function explainMissingPrograms(node: PlanCommand, missing: Set<string>): Array<string> {
  return (missing.size === 0 ? [] : listCalledScripts(node)).filter(name => missing.has(name)).map(name => {
    return `${node.shellOrigin}: "${name}" is a script, which a shell command can't call by its name. ${suggestFix(name)}`;
  });
}
