import {Globs} from '@yarn-skein/core/files/Globs';
import type {Workspace} from '@yarnpkg/core';

import {FileSet} from '../files/FileSet';
import {isToolScratch} from '../files/WorkTree';

import type {Facts} from './Facts';
import type {Inputs} from './Inputs';
import type {StepStart} from './staticFacts';

/** Files of the project that no build is likely to read. */
const DOCUMENTS = /\.md$|^\.(github|gitlab|circleci|buildkite|changeset|husky|vscode|idea)\/|^\.gitlab-ci\.yml$/;

/** Ignored files and folders that tools and systems leave behind. */
const LITTER_FILE = /\.(log|pyc|swp|tmp)$|~$|(^|\/)(\.DS_Store|Thumbs\.db|\.[\w-]*cache)$/;
const LITTER_FOLDER = /(^|\/)(\.[^/]+|node_modules|coverage|logs|te?mp|target|venv|__pycache__|test-results|playwright-report)$/;

const ENTRY_FIELDS = [`main`, `module`, `browser`, `types`, `typings`, `exports`, `imports`, `bin`];

function readIgnored({tree}: Inputs, names: Array<string>, isLeftOut: (name: string) => boolean): FileSet {
  const isLitter = (name: string): boolean => LITTER_FILE.test(name) || isToolScratch(name);
  const isLitterFolder = (name: string): boolean => LITTER_FOLDER.test(name) && tree.lstat(name)?.isDirectory() === true;

  const kept = names.filter(name => !isLeftOut(name) && !isLitterFolder(name));
  const sets = kept.map(name => tree.readMatches(new Globs(name, [`.`]), file => isLitter(file) || isLeftOut(file)));
  return new FileSet(new Map(sets.flatMap(({files}) => [...files])));
}

/** The ignored files that a dependency's `main` or `exports` point to. They come from a build that isn't part of the plan. */
function readEntryPoints(inputs: Inputs, {relativeCwd, manifest}: Workspace): FileSet {
  return inputs.tree.memory.remember(`entry points ${relativeCwd}`, [relativeCwd], () => {
    const fields = JSON.stringify(ENTRY_FIELDS.map(field => manifest.raw[field])).replaceAll(`"./`, `"`);
    const start = relativeCwd === `.` ? 0 : relativeCwd.length + 1;

    const {ignored} = inputs.sources.read(relativeCwd);
    return readIgnored(inputs, ignored.filter(name => fields.includes(`"${name.slice(start)}`)), () => false);
  });
}

/**
 * What counts on top of the key once native code has run, whose reads can't be seen.
 *
 * @param isUnrelated Tells the outputs of the steps that don't come before this one.
 */
export function readWideFacts(inputs: Inputs, {step, upstream}: StepStart, isUnrelated: (name: string) => boolean): Facts {
  const {sources, packages, project} = inputs;
  const declaration = inputs.declare(step);
  const isLeftOut = (name: string): boolean => declaration.leavesOut(name) || isUnrelated(name);

  const facts: Facts = new Map();

  facts.set(`an ignored file`, readIgnored(inputs, sources.read(declaration.folder).ignored, isLeftOut));
  facts.set(`a dependency of the root in yarn.lock`, packages.digestWorkspace(project.topLevelWorkspace));

  const shared = inputs.readSources(declaration, `.`, {isShallow: true});
  facts.set(`a file outside the workspaces`, shared.without(name => DOCUMENTS.test(name) || isUnrelated(name)));

  for (const workspace of inputs.listOtherWorkspaces(declaration, upstream)) {
    const isBuilt = upstream.built.has(workspace);
    const files = isBuilt ? inputs.readSources(declaration, workspace.relativeCwd) : readEntryPoints(inputs, workspace);

    facts.set(`a file of ${workspace.relativeCwd}`, files);
  }

  for (const other of upstream.steps) {
    const {outputs, reference} = inputs.declare(other);

    if (!outputs.isEmpty)
      facts.set(`an output of ${reference}`, inputs.readOutputs(other).without(name => declaration.outputs.matches(name)));
  }

  return facts;
}
