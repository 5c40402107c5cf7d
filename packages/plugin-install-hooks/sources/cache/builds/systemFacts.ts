// A build that uses the machine's own files or programs can be reused on every machine that has the same ones. Each such
// use is a fact with a name, under which the machine that restores the build looks its own value up.
import {digest} from '@yarn-skein/install-state/internal/files';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {spawnSync} from 'child_process';

/**
 * - `content` and `presence` are about a path.
 * - `program` is the file that a name leads to on the `PATH`.
 * - `compiler` is the one that the variable `CC` or `CXX` selects.
 */
type FactKind = `content` | `presence` | `program` | `compiler`;

/** What `make` runs where the variable isn't set. */
export const USUAL_COMPILERS = new Map([[`CC`, `cc`], [`CXX`, `g++`]]);

const COMPILER_TIMEOUT = 30_000;

export function nameFact(kind: FactKind, subject: string): string {
  return `${kind}:${subject}`;
}

function parseFact(name: string): {kind: string, subject: string} {
  const [kind, subject = ``] = name.split(/:(.*)/s);
  return {kind, subject};
}

/** Null for anything but a file that can be read. */
function digestFile(file: PortablePath): string | null {
  try {
    return xfs.statSync(file).isFile() ? digest(xfs.readFileSync(file)) : null;
  } catch {
    return null;
  }
}

function digestProgram(name: string): string | null {
  const folders = (process.env.PATH ?? ``).split(npath.delimiter).map(npath.toPortablePath);
  const fileName = process.platform === `win32` ? `${name.replace(/\.exe$/i, ``)}.exe` : name;
  const file = folders.map(folder => ppath.join(folder, fileName as PortablePath)).find(candidate => xfs.existsSync(candidate));

  return file === undefined ? null : digestFile(file);
}

/** The compiler is asked for its version, since its file is often a shim that stays the same, as with ccache and on macOS. */
function digestCompiler({configuration}: Project, variable: string): string | null {
  const usual = USUAL_COMPILERS.get(variable);
  if (usual === undefined)
    return null;

  const [program, ...args] = (configuration.env[variable]?.trim() || usual).split(/\s+/);
  const env = {...configuration.env, LC_ALL: `C`};
  const {status, stdout} = spawnSync(program, [...args, `--version`], {env, timeout: COMPILER_TIMEOUT});

  return status === 0 ? digest(stdout) : null;
}

/** Null if this machine has no such thing. */
export function readFact(project: Project, name: string): string | null {
  const {kind, subject} = parseFact(name);

  switch (kind) {
    case `content`:
      return digestFile(subject as PortablePath);
    case `presence`:
      return xfs.existsSync(subject as PortablePath) ? `present` : null;
    case `program`:
      return digestProgram(subject);
    default:
      return digestCompiler(project, subject);
  }
}

/** Why a build runs again on a machine where the fact has another value. */
export function explainChangedFact(name: string): string {
  const {kind, subject} = parseFact(name);

  switch (kind) {
    case `program`:
      return `it runs ${subject}, which differs`;
    case `compiler`:
      return `the ${subject === `CC` ? `C` : `C++`} compiler differs`;
    default:
      return `it reads ${npath.fromPortablePath(subject)}, which differs`;
  }
}
