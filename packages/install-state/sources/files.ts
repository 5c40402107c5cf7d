import fs from 'fs';
import path from 'path';

import {UnreadableError} from './errors';
import {lazy} from './lazy';
import {retryWhileBusy} from './retryWhileBusy';

const ABSENCES = [`ENOENT`, `ENOTDIR`, `EISDIR`, `ELOOP`];

/** Given the text `utf8`, Node builds an options object at each call. The check reads hundreds of files, so it shares this one. */
const AS_TEXT = {encoding: `utf8`} as const;

/** Null if the file isn't there. Any other failure throws, so that an unreadable file isn't mistaken for a missing one. */
export function ifPresent<T>(read: () => T): T | null {
  try {
    return read();
  } catch (error) {
    if (ABSENCES.includes((error as NodeJS.ErrnoException).code ?? ``))
      return null;

    throw error;
  }
}

/** Whether a write has failed because the checkout is read-only, or another user's. */
export function isReadOnlyError(error: unknown): boolean {
  return [`EACCES`, `EPERM`, `EROFS`].includes((error as NodeJS.ErrnoException).code ?? ``);
}

export function readText(file: string): string | null {
  const text = ifPresent(() => fs.readFileSync(file, AS_TEXT));
  return text?.charCodeAt(0) === 0xFEFF ? text.slice(1) : text;
}

export function listFolder(folder: string): Array<string> {
  return ifPresent(() => fs.readdirSync(folder).sort()) ?? [];
}

/** Git and `yarn pack` pass over it, whatever the project's own rules are. */
export function makeIgnoredFolder(folder: string): string {
  if (!readText(path.join(folder, `.gitignore`))) {
    fs.mkdirSync(folder, {recursive: true});
    fs.writeFileSync(path.join(folder, `.gitignore`), `*\n`);
  }

  return folder;
}

/** Readers see the old content or the new, never a mix. */
export function writeAtomically(file: string, content: string, mode?: number): void {
  const draft = `${file}.${process.pid}.tmp`;

  try {
    fs.writeFileSync(draft, content, {mode});
    retryWhileBusy(() => fs.renameSync(draft, file));
  } catch (error) {
    fs.rmSync(draft, {force: true});
    throw error;
  }
}

export function getModifiedTime(file: string): number | null {
  return ifPresent(() => fs.statSync(file, {throwIfNoEntry: false})?.mtimeMs) ?? null;
}

/** The form in which paths are stored and shown: from the root, with forward slashes. */
export function toProjectPath(root: string, file: string): string {
  return path.relative(root, file).replaceAll(path.sep, `/`) || `.`;
}

export function parseYaml(name: string, text: string): Record<string, unknown> {
  try {
    return lazy.parsers().parseSyml(text);
  } catch {
    throw new UnreadableError(name, /^<{7} /m.test(text) ? `has merge conflicts` : `isn't valid YAML`);
  }
}

/** The folder itself, then each of its parents. */
export function listAncestors(folder: string): Array<string> {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...listAncestors(parent)];
}
