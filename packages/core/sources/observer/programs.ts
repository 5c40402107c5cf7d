import {npath, xfs} from '@yarnpkg/fslib';

import type {Access} from './events';

/** Programs and builtins that touch no file. */
const HARMLESS = new Set([`:`, `echo`, `exit`, `false`, `getconf`, `printf`, `pwd`, `sleep`, `true`, `uname`, `which`]);

/** Programs whose answer differs between machines. */
const MACHINE_QUERIES = new Set([`command`, `getconf`, `ldd`, `uname`, `which`]);

/** Programs that touch nothing but their operands. The access to the last one comes second. */
const UTILITIES = new Map<string, [Access, Access]>([
  [`[`, [`probe`, `probe`]],
  [`test`, [`probe`, `probe`]],
  [`cat`, [`read`, `read`]],
  [`ldd`, [`read`, `read`]],
  [`ls`, [`read`, `read`]],
  [`cp`, [`read`, `write`]],
  [`chmod`, [`write`, `write`]],
  [`touch`, [`write`, `write`]],
  [`mv`, [`replace`, `write`]],
  [`mkdir`, [`replace`, `replace`]],
  [`rm`, [`replace`, `replace`]],
]);

/** An option that may name a file, or change what the operands mean. */
const UNCLEAR_OPTION = /^-(.*[=/]|[^-]*t|-target)/;

/** What Yarn, or Skein in its place, writes into a script's bin folder for each binary. */
const WRAPPER = /^#!\/bin\/sh\n(?:case "\$NODE_OPTIONS" .*\n)?exec (["'])(?<program>.+?)\1 /;

export function getProgramName(program: string): string {
  return npath.basename(program).replace(/\.(exe|cmd)$/i, ``);
}

export function asksAboutMachine(program: string): boolean {
  return MACHINE_QUERIES.has(getProgramName(program));
}

/** Null if there is no such file. */
function readStart(file: string): string | null {
  try {
    const descriptor = xfs.openSync(npath.toPortablePath(file), `r`);

    try {
      const start = Buffer.alloc(1024);
      return start.toString(`utf8`, 0, xfs.readSync(descriptor, start, 0, start.length, 0));
    } finally {
      xfs.closeSync(descriptor);
    }
  } catch {
    return null;
  }
}

/** Whether a program is Node or a script for it, so that the preload gets in. */
export function isNodeProgram(program: string, cwd: string, searchPath = ``): boolean {
  if (program === process.execPath || getProgramName(program) === `node`)
    return true;

  const folders = /[\\/]/.test(program) ? [`.`] : searchPath.split(npath.delimiter);

  for (const folder of folders) {
    const start = readStart(npath.resolve(cwd, folder, program.replace(/\.cmd$/i, ``)));

    if (start !== null)
      return WRAPPER.exec(start)?.groups!.program === process.execPath || /^#!.*\bnode\b/.test(start);
  }

  return false;
}

/** The files that a common utility touches. Null for any other program, and if an argument isn't known. */
export function listOperands(program: string, args: Array<string | null>): Array<{access: Access, operand: string}> | null {
  // A program of the same name in a package could do anything.
  const name = program.replace(/^(\/usr)?\/bin\//, ``);
  if (HARMLESS.has(name) || (name === `command` && args[0] === `-v`))
    return [];

  const accesses = UTILITIES.get(name);
  const knownArgs = args.filter(arg => arg !== null);

  if (accesses === undefined || knownArgs.length < args.length || knownArgs.some(arg => UNCLEAR_OPTION.test(arg)))
    return null;

  const operands = knownArgs.filter(arg => !arg.startsWith(`-`));
  return operands.map((operand, index) => ({access: accesses[index === operands.length - 1 ? 1 : 0], operand}));
}
