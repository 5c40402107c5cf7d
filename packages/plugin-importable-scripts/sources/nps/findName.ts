import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {SkeinError} from '@yarn-skein/core/errors';

function split(name: string): Array<string> {
  return name.replace(/\.default$/, ``).replace(/[-_]/g, ``).toLowerCase().split(`.`);
}

/** Like nps, this takes a name in camel case or kebab case, and else the first that each part is a prefix of. */
export function findName(input: string, names: Array<string>, label: string): string {
  if (names.includes(input))
    return input;

  // An empty name, as from an unset variable, is a prefix of every name, and would run whichever script comes first.
  const wanted = input === `` ? [] : split(input);
  const candidates = names.filter(name => {
    const parts = split(name);
    return parts.length === wanted.length && parts.every((part, index) => part.startsWith(wanted[index]));
  });

  const name = candidates.find(candidate => split(candidate).join() === wanted.join()) ?? candidates[0];
  if (name === undefined)
    throw new SkeinError(`nps: ${label} has no script "${input}".${didYouMean(input, names)}`);

  return name;
}
