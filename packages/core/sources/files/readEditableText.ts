import {type PortablePath, xfs} from '@yarnpkg/fslib';

import {SkeinError} from '../errors';

/** Reads a file of the user's that is to be written back. `name` is the file as error messages show it. */
export function readEditableText(path: PortablePath, name: string): string {
  const bytes = xfs.readFileSync(path);
  const text = bytes.toString();

  if (!bytes.equals(Buffer.from(text)))
    throw new SkeinError(`${name} isn't UTF-8, and rewriting it would damage its text. Save it as UTF-8 first.`);

  return text;
}
