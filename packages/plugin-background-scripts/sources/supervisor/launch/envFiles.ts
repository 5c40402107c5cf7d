import {hasErrorCode, SkeinError} from '@yarn-skein/core/errors';
import {parse} from 'dotenv';
import fs from 'fs';
import path from 'path';

/** PowerShell's `>` writes UTF-16, with a mark at the start that says so. */
function decode(bytes: Buffer, name: string): string {
  const mark = bytes.toString(`hex`, 0, 2);
  const encoding = mark === `fffe` ? `utf-16le` : mark === `feff` ? `utf-16be` : `utf-8`;

  try {
    const text = new TextDecoder(encoding, {fatal: true}).decode(bytes);
    if (!text.includes(`\0`))
      return text;
  } catch {
    // Guessing the encoding would give the script wrong values.
  }

  throw new SkeinError(`its envFile ${name} isn't UTF-8 text. Save it as UTF-8`);
}

function readEnvFile(folder: string, entry: string): Record<string, string> {
  const name = entry.replace(/\?$/, ``);
  let bytes: Buffer;

  try {
    bytes = fs.readFileSync(path.resolve(folder, name));
  } catch (error) {
    if (!hasErrorCode(error, `ENOENT`, `ENOTDIR`))
      throw new SkeinError(`its envFile ${name} can't be read (${(error as NodeJS.ErrnoException).code})`);
    if (name === entry)
      throw new SkeinError(`its envFile ${name} doesn't exist. Create it, or write "${name}?" if it may be missing`);

    return {};
  }

  return parse(decode(bytes, name));
}

/** The variables that the files add to an environment. A later file wins over an earlier one, and the environment over all. */
export function readEnvFiles(folder: string, entries: string | Array<string>, env: NodeJS.ProcessEnv): Record<string, string> {
  const variables: Record<string, string> = Object.assign({}, ...[entries].flat().map(entry => readEnvFile(folder, entry)));
  const additions = Object.fromEntries(Object.entries(variables).filter(([name]) => !Object.hasOwn(env, name)));

  // Under Plug'n'Play this one is always set, and a file's flags would never apply.
  if (variables.NODE_OPTIONS && env.NODE_OPTIONS)
    additions.NODE_OPTIONS = `${env.NODE_OPTIONS} ${variables.NODE_OPTIONS}`;

  return additions;
}
