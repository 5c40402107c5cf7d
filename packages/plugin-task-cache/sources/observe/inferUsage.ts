/** Adds to a step's usage what the observer can't see, but what follows from the things that it saw. */
import {getParent, isOutside, isWithin, joinName, listParents} from '@yarn-skein/core/files/names';
import {readText} from '@yarn-skein/core/files/portable';
import {npath, ppath} from '@yarnpkg/fslib';

import type {WorkTree} from '../files/WorkTree';
import type {Declaration} from '../key/Declaration';
import type {Inputs} from '../key/Inputs';
import {isPersonalVariable} from '../key/variables';

import {listVariableNames} from './commandText';
import {listMentionedVariables} from './mentionedVariables';
import type {Usage} from './Usage';

const MODULE = /\.[cm]?[jt]sx?$/;

const OPTION_NAME = /^-[\w:-]*=/;
const MAY_BE_PATH = /^[^-\0\n][^\0\n*]{0,200}$/;

const MAX_SCRIPT_SIZE = 1024 * 1024;

/** These give each test a copy of the environment, whose reads the observer can't see. */
const TEST_RUNNER = /(^|\/)(jest-runtime|vitest)(-npm-|-virtual-|$)/;

/** Node reads the nearest manifest of each module natively, for its `type` and its `imports`. */
function addManifests(usage: Usage, tree: WorkTree, modules: Array<string>): void {
  for (const folder of new Set(modules.map(getParent))) {
    const owner = [folder, ...listParents(folder), `.`].find(parent => tree.stat(joinName(parent, `package.json`)) !== null);

    if (owner !== undefined)
      usage.addRead(tree.toPath(joinName(owner, `package.json`)));
  }
}

function addVariablesOfModules(usage: Usage, tree: WorkTree, modules: Array<string>): void {
  const runsTests = [...usage.slugs, ...usage.installed.keys()].some(name => TEST_RUNNER.test(name));
  const mayReadCopy = runsTests || usage.ambient.some(({type}) => type === `environmentCopy`);

  if (!mayReadCopy && ![...usage.variables].some(isPersonalVariable))
    return;

  for (const name of modules)
    listMentionedVariables(readText(tree.toPath(name)) ?? ``).forEach(variable => usage.mentionedVariables.add(variable));

  if (mayReadCopy)
    usage.mentionedVariables.forEach(variable => usage.variables.add(variable));
}

function addVariablesOfShellScript(usage: Usage, tree: WorkTree, name: string): void {
  const text = readText(tree.toPath(name)) ?? ``;

  if (/\.(ba|z)?sh$/.test(name) || /^#!.*sh\b/.test(text))
    listVariableNames(text).forEach(variable => usage.variables.add(variable));
}

/** A native program probably reads the files that its arguments name, and follows the workspace's links. */
function addNativeReads(usage: Usage, {tree, sources}: Inputs, {step, folder}: Declaration): void {
  // A program that is started by its path is only reported by its name.
  const paths = step.command.split(/\s+/).filter(word => usage.unseen.some(({name}) => word.endsWith(`/${name}`)));
  const values = usage.unseen.flatMap(({args}) => args).map(arg => arg.replace(OPTION_NAME, ``));

  for (const {name, args} of usage.unseen)
    for (const variable of name === `printenv` ? args : listVariableNames([name, ...args].join(` `)))
      usage.variables.add(variable);

  for (const word of new Set([...paths, ...values].filter(text => MAY_BE_PATH.test(text)))) {
    const place = usage.places.find(ppath.resolve(step.cwd, npath.toPortablePath(word)), `read`);
    if (place?.kind !== `file`)
      continue;

    const stats = tree.stat(place.name);
    const isOtherFolder = stats?.isDirectory() && !isOutside(place.name) && !isWithin(folder, place.name);

    if (stats?.isFile() || isOtherFolder)
      usage.addRead(tree.toPath(place.name), true);
    if (stats?.isFile() && stats.size < MAX_SCRIPT_SIZE)
      addVariablesOfShellScript(usage, tree, place.name);
  }

  for (const link of sources.read(folder).links)
    usage.addRead(tree.toPath(link), true);
}

export function inferUsage(usage: Usage, inputs: Inputs, declaration: Declaration): void {
  const read = [...usage.files].filter(([, {isRead}]) => isRead).map(([name]) => name);
  const modules = read.filter(name => MODULE.test(name) && !isOutside(name));

  addManifests(usage, inputs.tree, modules);
  addVariablesOfModules(usage, inputs.tree, modules);

  for (const variable of listVariableNames(declaration.step.command))
    usage.mentionedVariables.add(variable);

  if (usage.isNative)
    addNativeReads(usage, inputs, declaration);
}
