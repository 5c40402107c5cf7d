/**
 * Tools turn their colours off when they write to a pipe, even if Skein shows that pipe on a terminal.
 * Variables can turn them on again, but everything that a command starts inherits those. So they are given
 * to one command at a time, and only if nothing suggests that its output, or its children's, is captured.
 */
import {npath, type PortablePath, xfs} from '@yarnpkg/fslib';
import type {Writable} from 'stream';

import {listProgramCandidates} from '../files/searchPath';

/** Gives a Yarn that a step has started the level, so that it can decide for each of its own commands. */
export const COLOR_VARIABLE = `SKEIN_COLOR_LEVEL`;

const COLOR_LEVEL = Symbol.for(`skein.colorLevel`);

const YARN = /^(yarn|yarnpkg|run)$/;

/** Programs that run command lines, in which there may be pipes and redirections that can't be seen from here. */
const SHELLS = new Set([
  `sh`, `bash`, `dash`, `ash`, `ksh`, `zsh`, `fish`, `csh`, `tcsh`, `cmd`, `powershell`, `pwsh`,
  `make`, `gmake`, `just`,
  `npm`, `pnpm`, `yarn`, `nps`, `run-s`, `run-p`, `npm-run-all`, `concurrently`, `cross-env-shell`,
]);

/** Says that what is written to a stream ends up on a terminal. The level is a value for `FORCE_COLOR`. */
export function setColorLevel(stream: Writable, level: string): void {
  Object.assign(stream, {[COLOR_LEVEL]: level});
}

export function getColorLevel(stream: Writable): string | undefined {
  return stream === process.stdout ? process.env[COLOR_VARIABLE] : (stream as {[COLOR_LEVEL]?: string})[COLOR_LEVEL];
}

function getProgramName(word: string): string {
  return npath.basename(word).replace(/\.(exe|cmd)$/i, ``);
}

function readFirstLine(file: PortablePath): string | null {
  try {
    const fd = xfs.openSync(file, `r`);
    const buffer = Buffer.alloc(128);

    try {
      return buffer.toString(`latin1`, 0, xfs.readSync(fd, buffer, 0, buffer.length, 0)).split(`\n`)[0];
    } finally {
      xfs.closeSync(fd);
    }
  } catch {
    return null;
  }
}

function isShellScript(program: string, cwd: string, env: NodeJS.ProcessEnv): boolean {
  for (const file of listProgramCandidates(program, npath.toPortablePath(cwd), env)) {
    const firstLine = readFirstLine(file);

    // Yarn's wrappers are shell scripts too, but all they do is start a dependency's binary.
    if (firstLine !== null)
      return npath.dirname(npath.fromPortablePath(file)) !== env.BERRY_BIN_FOLDER && /^#!.*sh\b/.test(firstLine);
  }

  return false;
}

/**
 * Gives the environment for one command.
 *
 * @param level Undefined unless both of the command's outputs go straight to a terminal's pipes.
 */
export function applyColorLevel(argv: Array<string>, cwd: string, original: NodeJS.ProcessEnv, level?: string): NodeJS.ProcessEnv {
  const env = {...original};
  delete env[COLOR_VARIABLE];

  if (level === undefined || env.NO_COLOR || env.FORCE_COLOR !== undefined)
    return env;

  const [program] = argv;

  if (YARN.test(getProgramName(program)))
    return {...env, [COLOR_VARIABLE]: level};

  // The shell may be an argument, as in `cross-env A=1 sh -c …`.
  if (argv.some(word => SHELLS.has(getProgramName(word))) || isShellScript(program, cwd, env))
    return env;

  return {...env, FORCE_COLOR: level, CLICOLOR_FORCE: `1`};
}
