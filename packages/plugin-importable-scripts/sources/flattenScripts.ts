import {fieldPath, isPlainObject} from '@yarn-skein/core/config/fields';
import {SkeinError} from '@yarn-skein/core/errors';

import type {Shell, ShellScript} from './toCommand';

const MAX_NESTING = 100;
const MAX_ENTRIES = 50_000;

export interface ImportedScript extends ShellScript {
  description: string | null;
  /** Left out of listings. */
  hidden: boolean;
  /** Set for a key named `description` in a group. nps takes that for a script too, so it can be run, but it's never listed. */
  byNameOnly: boolean;
  /** Where the file defines it. */
  place: string;
}

/** A value's place in the file, and what it takes from the groups around it. */
interface PlaceInFile extends Omit<ImportedScript, `text` | `shell`> {
  names: Array<string>;
  depth: number;
}

/** YAML gives every scalar as a string. */
function isTrue(value: unknown): boolean {
  return value === true || value === `true`;
}

function describeValue(value: unknown): string {
  if (Array.isArray(value))
    return `an array. Join its commands with " && "`;

  return value === true ? `true or a function` : JSON.stringify(value);
}

function isMetadata(parent: Record<string, unknown>, key: string): boolean {
  if (key === `hiddenFromHelp`)
    return true;

  const describesDefault = key === `description` && `default` in parent;
  return (typeof parent.script === `string` || describesDefault) && !isPlainObject(parent[key]);
}

/** Gives nested scripts their dotted names. Of two with one name, the later wins. */
export function flattenScripts(
  root: unknown,
  label: string,
  warn: (message: string) => void,
  defaultShell: Shell = `sh`,
): Map<string, ImportedScript> {
  const scripts = new Map<string, ImportedScript>();
  let entryCount = 0;

  const add = (text: string, shell: Shell, {names, description, hidden, byNameOnly, place}: PlaceInFile): void => {
    const name = names.join(`.`);
    const earlier = scripts.get(name);

    if (earlier)
      warn(`"${name}" is defined at ${earlier.place} and at ${place}. The one at ${place} wins.`);

    scripts.set(name, {text, shell, description, hidden, byNameOnly, place});
  };

  const visit = (value: unknown, position: PlaceInFile): void => {
    const {names, place, depth} = position;

    // With YAML's aliases, a few lines can stand for millions.
    if (++entryCount > MAX_ENTRIES) {
      const fix = `Look for a group that repeats another.`;
      throw new SkeinError(`${label}: it has more than the limit of ${MAX_ENTRIES} scripts and groups. ${fix}`);
    }

    // A script may be left out on a condition, as in `deploy: isCI && 'deploy'`.
    if (value === null || value === false)
      return;
    if (typeof value === `string`)
      return add(value, defaultShell, position);
    if (!isPlainObject(value))
      throw new SkeinError(`${label}, ${place}: expected a command or an object, but got ${describeValue(value)}.`);
    if (depth > MAX_NESTING)
      throw new SkeinError(`${label}, ${place}: nested more than ${MAX_NESTING} levels deep.`);

    const {script, shell} = value;
    const description = typeof value.description === `string` ? value.description : position.description;
    const hidden = position.hidden || isTrue(value.hiddenFromHelp);

    if (typeof script === `string`)
      add(script, shell === `yarn` || shell === `sh` ? shell : defaultShell, {...position, description, hidden});

    for (const key of Object.keys(value).filter(key => !isMetadata(value, key))) {
      visit(value[key], {
        names: key === `default` ? names : [...names, key],
        description: key === `default` ? description : null,
        hidden: hidden && typeof script !== `string`,
        byNameOnly: key === `description` && typeof value[key] === `string`,
        place: fieldPath(place, key),
        depth: depth + 1,
      });
    }
  };

  if (!isPlainObject(root))
    throw new SkeinError(`${label}: expected it to export an object with "scripts", as in {scripts: {build: "tsc"}}.`);

  for (const [name, value] of Object.entries(root))
    visit(value, {names: [name], description: null, hidden: false, byNameOnly: false, place: fieldPath(`scripts`, name), depth: 1});

  return scripts;
}
