import {fieldPath, isPlainObject} from '@yarn-skein/core/config/fields';
import {SkeinError} from '@yarn-skein/core/errors';

import {adaptToYarnShell} from './adaptToYarnShell';

const MAX_NESTING = 100;
const MAX_ENTRIES = 50_000;

export interface ImportedScript {
  command: string;
  /** The command before it was adapted to Yarn's shell. */
  written: string;
  description: string | null;
  hidden: boolean;
  /** Where the file defines it. */
  place: string;
}

/** YAML gives every scalar as a string. */
function isTrue(value: unknown): boolean {
  return value === true || value === `true`;
}

/** Gives nested scripts their dotted names. Of two with one name, the later wins. */
export function flattenScripts(root: unknown, label: string, warn: (message: string) => void): Map<string, ImportedScript> {
  const scripts = new Map<string, ImportedScript>();
  let entryCount = 0;

  const add = (names: Array<string>, script: Omit<ImportedScript, `written`>): void => {
    const name = names.join(`.`);
    const earlier = scripts.get(name);

    if (earlier)
      warn(`"${name}" is defined at ${earlier.place} and at ${script.place}. The one at ${script.place} wins.`);

    scripts.set(name, {...script, written: script.command, command: adaptToYarnShell(script.command)});
  };

  const visit = (value: unknown, names: Array<string>, place: string, inHiddenGroup: boolean, depth: number): void => {
    // With YAML's aliases, a few lines can stand for millions.
    if (++entryCount > MAX_ENTRIES)
      throw new SkeinError(`${label}: it has more than the limit of ${MAX_ENTRIES} scripts and groups. Look for a group that repeats another.`);

    // As in `deploy: isCI && 'deploy'`.
    if (value === null || value === false)
      return;
    if (typeof value === `string`)
      return add(names, {command: value, description: null, hidden: inHiddenGroup, place});
    if (!isPlainObject(value))
      throw new SkeinError(`${label}, ${place}: expected a command or an object, but got ${Array.isArray(value) ? `an array. Join its commands with " && "` : value === true ? `true or a function` : JSON.stringify(value)}.`);
    if (depth > MAX_NESTING)
      throw new SkeinError(`${label}, ${place}: nested more than ${MAX_NESTING} levels deep.`);

    const {script: command, description, hiddenFromHelp} = value;
    const hidden = inHiddenGroup || isTrue(hiddenFromHelp);

    if (typeof command === `string`)
      add(names, {command, description: typeof description === `string` ? description : null, hidden, place});

    for (const [key, child] of Object.entries(value)) {
      const isMetadata = key === `hiddenFromHelp` || (typeof command === `string` && !isPlainObject(child));
      if (!isMetadata)
        visit(child, key === `default` ? names : [...names, key], fieldPath(place, key), hidden && typeof command !== `string`, depth + 1);
    }
  };

  if (!isPlainObject(root))
    throw new SkeinError(`${label}: expected it to export an object with "scripts", as in {scripts: {build: "tsc"}}.`);

  for (const [name, value] of Object.entries(root))
    visit(value, [name], fieldPath(`scripts`, name), false, 1);

  return scripts;
}
