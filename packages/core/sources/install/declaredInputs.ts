import type {Configuration} from '@yarnpkg/core';

import {locateSetting} from '../config/settings';
import {SkeinError} from '../errors';

export interface DeclaredInputs {
  files: Array<string>;
  fields: Array<string>;
  env: Array<string>;
}

/** LavaMoat's field says which builds may run, and Backstage's plugin takes the versions of packages from its file. */
const BUILT_IN: DeclaredInputs = {files: [`backstage.json`], fields: [`lavamoat`], env: []};

/** An entry that breaks its rule would match nothing, or nothing on another machine. */
const RULES: Record<keyof DeclaredInputs, {pattern: RegExp, expected: string}> = {
  files: {pattern: /^!?(?!!|\/|\w:|~\/)[^\\]+$/, expected: `a path or a glob from the project's root, with forward slashes`},
  fields: {pattern: /^[^.*\s]+(\.[^.*\s]+)*$/, expected: `the name of a field, such as "prisma" or "config.target"`},
  env: {pattern: /^[\w.*-]+$/, expected: `the name of a variable, with no "$" and no value`},
};

function readList(configuration: Configuration, key: keyof DeclaredInputs): Array<string> {
  // The setting is only defined if needs-install or install-hooks is imported.
  const entries: Array<string> = configuration.values.get(`installInputs`)?.get(key) ?? [];
  const {pattern, expected} = RULES[key];

  for (const [index, entry] of entries.entries()) {
    // Yarn turns a mapping into text where it expects a list.
    if (entry === `[object Object]`)
      throw new SkeinError(`${locateSetting(configuration, `installInputs`)}.${key}: expected a list, but got a mapping.`);

    // The entry isn't repeated, as a mistaken one may hold a variable's value.
    if (!pattern.test(entry))
      throw new SkeinError(`${locateSetting(configuration, `installInputs`)}.${key}[${index}]: expected ${expected}.`);
  }

  return [...BUILT_IN[key], ...entries];
}

/** What `installInputs` names, with what counts in every project. */
export function readDeclaredInputs(configuration: Configuration): DeclaredInputs {
  return {files: readList(configuration, `files`), fields: readList(configuration, `fields`), env: readList(configuration, `env`)};
}
