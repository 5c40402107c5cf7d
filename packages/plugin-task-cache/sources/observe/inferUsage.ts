/** Adds to a step's usage what the observer can't see, but what follows from the things that it saw. */
import {readText} from '@yarn-skein/install-state/sources/files';
import {npath} from '@yarnpkg/fslib';
import path from 'path';

import {getParent, isOutside, isWithin, joinName, listParents} from '../files/names';
import type {Tree} from '../files/Tree';
import type {Declaration} from '../key/Declaration';

import {listVariableNames} from './commandText';
import type {Usage} from './Usage';

const MODULE = /\.[cm]?[jt]sx?$/;
const VARIABLE_IN_SOURCE = /\b(?:process|import\.meta)\.env(?:\??\.|\[['"`])(\w+)/g;

const MAX_SCRIPT_SIZE = 1024 * 1024;

/** These give each test a copy of the environment. */
const TEST_RUNNER = /(^|\/)(jest-runtime|vitest)(-npm-|-virtual-|$)/;

/** Node reads the nearest manifest of each module natively, for its `type` and its `imports`. */
function addManifests(usage: Usage, tree: Tree, modules: Array<string>): void {
  for (const folder of new Set(modules.map(getParent))) {
    const owner = [folder, ...listParents(folder), `.`].find(parent => tree.stat(joinName(parent, `package.json`)) !== null);

    if (owner !== undefined)
      usage.addRead(tree.toPath(joinName(owner, `package.json`)));
  }
}

function addVariablesOfTests(usage: Usage, tree: Tree, modules: Array<string>): void {
  if (![...usage.slugs, ...usage.installed.keys()].some(name => TEST_RUNNER.test(name)))
    return;

  for (const name of modules)
    for (const [, variable] of readText(tree.toPath(name))?.matchAll(VARIABLE_IN_SOURCE) ?? [])
      usage.variables.add(variable);
}

function addVariablesOfShellScript(usage: Usage, tree: Tree, name: string): void {
  const text = readText(tree.toPath(name)) ?? ``;

  if (/\.(ba|z)?sh$/.test(name) || /^#!.*sh\b/.test(text))
    listVariableNames(text).forEach(variable => usage.variables.add(variable));
}

/** A native program probably reads the files that its arguments name, and follows the workspace's links. */
function addNativeReads(usage: Usage, tree: Tree, {step, folder}: Declaration): void {
  const cwd = npath.fromPortablePath(step.cwd);

  // A program that is started by its path is only reported by its name.
  const paths = step.command.split(/\s+/).filter(word => usage.unseen.some(({name}) => word.endsWith(`/${name}`)));
  const words = [...paths, ...usage.unseen.flatMap(({args}) => args).map(arg => arg.replace(/^-[\w:-]*=/, ``))];

  for (const {name, args} of usage.unseen)
    for (const variable of name === `printenv` ? args : listVariableNames([name, ...args].join(` `)))
      usage.variables.add(variable);

  for (const word of new Set(words.filter(text => /^[^-\0\n][^\0\n*]{0,200}$/.test(text)))) {
    const place = usage.places.find(path.resolve(cwd, word), `read`);
    if (place?.kind !== `file`)
      continue;

    const stats = tree.stat(place.name);
    const isOtherFolder = stats?.isDirectory() && !isOutside(place.name) && !isWithin(folder, place.name);

    if (stats?.isFile() || isOtherFolder)
      usage.addRead(tree.toPath(place.name), true);
    if (stats?.isFile() && stats.size < MAX_SCRIPT_SIZE)
      addVariablesOfShellScript(usage, tree, place.name);
  }

  for (const link of tree.readSources(folder).links)
    usage.addRead(tree.toPath(link), true);
}

export function inferUsage(usage: Usage, tree: Tree, declaration: Declaration): void {
  const modules = [...usage.files].filter(([name, {isRead}]) => isRead && MODULE.test(name) && !isOutside(name)).map(([name]) => name);

  addManifests(usage, tree, modules);
  addVariablesOfTests(usage, tree, modules);

  if (usage.isNative)
    addNativeReads(usage, tree, declaration);
}
