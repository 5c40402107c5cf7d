import type {Workspace} from '@yarnpkg/core';
import * as t from 'typanion';

import {SkeinError} from '../errors';

import {didYouMean} from './didYouMean';
import {fieldPath, getManifestName, isPlainObject} from './fields';

const MAX_NESTING = 100;

type Validator<T> = t.StrictValidator<unknown, T>;
type Fields<Shape extends Record<string, t.AnyStrictValidator>> = {[Key in keyof Shape]?: t.InferType<Shape[Key]>};

export function reject(state: t.ValidationState | undefined, message: string): false {
  state?.errors?.push(`${state.p}: ${message}`);
  return false;
}

export function rejectValue(state: t.ValidationState | undefined, expected: string, value: unknown): false {
  const actual = Array.isArray(value) ? `an array` : isPlainObject(value) ? `an object` : JSON.stringify(value);
  return reject(state, `expected ${expected}, but got ${actual}.`);
}

export function isValid<T>(test: (value: unknown, state?: t.ValidationState) => boolean): Validator<T> {
  return t.makeValidator<unknown, T>({test: test as t.StrictTest<unknown, T>});
}

/** Words a validator's failure for users. */
export function expecting<T>(expected: string, test: (value: unknown) => boolean): Validator<T> {
  return isValid((value, state) => test(value) || rejectValue(state, expected, value));
}

export function isChoice<const T extends string>(choices: ReadonlyArray<T>): Validator<T> {
  return isValid((value, state) => {
    if (choices.includes(value as T))
      return true;

    const list = choices.map(choice => `"${choice}"`).join(`, `);
    const suggestion = typeof value === `string` ? didYouMean(value, choices) : ``;

    return reject(state, `expected one of ${list}, but got ${JSON.stringify(value)}.${suggestion}`);
  });
}

type EntryTest = (key: string | number, value: unknown, state: t.ValidationState) => boolean;

/** Tests each entry of an object or a list, with the entry's own path for the error message. */
function testEntries(entries: Array<[string | number, unknown]>, state: t.ValidationState | undefined, test: EntryTest): boolean {
  return entries.every(([key, value]) => test(key, value, {...state, p: fieldPath(state?.p ?? ``, key)}));
}

/** An object whose fields are all optional. Unlike `t.isPartial`, it suggests a spelling for an unknown key. */
export function isFields<Shape extends Record<string, t.AnyStrictValidator>>(shape: Shape): Validator<Fields<Shape>> {
  const known = Object.keys(shape);

  return isValid((value, state) => {
    if (!isPlainObject(value))
      return rejectValue(state, `an object`, value);

    return testEntries(Object.entries(value), state, (key, field, fieldState) => {
      return known.includes(`${key}`)
        ? shape[key](field, fieldState)
        : reject(fieldState, `unknown field.${didYouMean(`${key}`, known)} The fields are: ${known.join(`, `)}.`);
    });
  });
}

export function isListOf<T>(expected: string, item: Validator<T>): Validator<Array<T>> {
  return isValid((value, state) => {
    return Array.isArray(value)
      ? testEntries([...value.entries()], state, (_, entry, entryState) => item(entry, entryState))
      : rejectValue(state, expected, value);
  });
}

export const isText = expecting<string>(`a non-empty string`, value => {
  return typeof value === `string` && value.trim() !== `` && !value.includes(`\0`);
});

export const isDescription = expecting<string>(`a string`, value => typeof value === `string`);

export const isNames = isListOf(`an array of names`, isText);

export const isEnvironment = isValid<Record<string, string>>((value, state) => {
  if (!isPlainObject(value))
    return rejectValue(state, `an object of environment variables`, value);

  return testEntries(Object.entries(value), state, (name, text, entryState) => {
    if (!/^[^=\0]+$/.test(`${name}`))
      return reject(entryState, `a variable's name can't be empty or hold "=".`);

    return typeof text === `string`
      ? !text.includes(`\0`) || reject(entryState, `a variable can't hold a NUL character. Take it out.`)
      : rejectValue(entryState, `a string (put the value in quotes)`, text);
  });
});

function isTooDeep(value: unknown, budget: number): boolean {
  return typeof value === `object` && value !== null && (budget === 0 || Object.values(value).some(child => isTooDeep(child, budget - 1)));
}

/** Returns the value, or throws an error that names the file, the field and the fix. */
export function validateIn<T>(file: string, path: string, value: unknown, validator: Validator<T>): T {
  if (isTooDeep(value, MAX_NESTING))
    throw new SkeinError(`${file}, ${path}: nested more than ${MAX_NESTING} levels deep. Give some of the levels a name of their own.`);

  const errors: Array<string> = [];
  if (!validator(value, {errors, p: path}))
    throw new SkeinError(`${file}, ${errors[0]}`);

  return value;
}

export function validateField<T>(workspace: Workspace, path: string, value: unknown, validator: Validator<T>): T {
  return validateIn(getManifestName(workspace), path, value, validator);
}

/** The entries of a top-level package.json field that maps names to definitions. They are validated when used. */
export function readNamedEntries(workspace: Workspace, field: string): Map<string, unknown> {
  const value: unknown = workspace.manifest.raw[field];
  if (value !== undefined && !isPlainObject(value))
    validateField(workspace, field, value, expecting(`an object that maps names to definitions`, isPlainObject));

  return new Map(Object.entries(value ?? {}));
}
