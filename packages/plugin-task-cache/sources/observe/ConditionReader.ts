import {Globs} from '@yarn-skein/core/files/Globs';
import {isOutside, joinName, showName} from '@yarn-skein/core/files/names';

import {digestText} from '../files/digests';
import type {FileSet} from '../files/FileSet';
import {isToolScratch} from '../files/WorkTree';
import type {Declaration} from '../key/Declaration';
import {describeChange, explainDifference, type Facts} from '../key/Facts';
import type {Inputs} from '../key/Inputs';
import type {StepStart} from '../key/staticFacts';
import {readWideFacts} from '../key/wideFacts';
import type {Condition, ConditionKind, SavedResult} from '../store/format';

import {digestProgram} from './systemPrograms';

/** What comes and goes in any folder, and means nothing to a step that lists it. */
const LITTER = /^(\.DS_Store|Thumbs\.db|\.[\w-]*cache|\.turbo|node_modules)$/;

const FOLDER = `folder`;

/** Reads the state of things outside the key: once when a result is saved, and again before each hit. */
export class ConditionReader {
  private readonly declaration: Declaration;
  private readonly unrelated: Array<Globs>;

  constructor(private readonly inputs: Inputs, private readonly subject: StepStart, unrelated: SavedResult[`unrelated`]) {
    this.declaration = inputs.declare(subject.step);
    this.unrelated = unrelated.map(([folder, globs]) => new Globs(folder, globs));
  }

  /** Says why a result doesn't hold now. Null if it does. */
  static findUnmet(inputs: Inputs, subject: StepStart, result: Pick<SavedResult, `conditions` | `unrelated` | `wide`>): string | null {
    const reader = new ConditionReader(inputs, subject, result.unrelated);

    for (const condition of result.conditions) {
      const [kind, name, state, mayBeAbsent] = condition;
      const current = reader.read(kind, name);

      if (current !== state && !(mayBeAbsent && current === null))
        return reader.explain(condition, current);
    }

    return result.wide && explainDifference(result.wide, reader.readWideFacts(), reader.declaration.folder);
  }

  /** Whether it's a folder that only exists, or only has content, when some outputs do. */
  leadsToOutputs(name: string): boolean {
    return this.declaration.outputs.liesBelow(name) || this.unrelated.some(globs => globs.liesBelow(name));
  }

  readWideFacts(): Facts {
    return readWideFacts(this.inputs, this.subject, name => this.isUnrelated(name));
  }

  /** What a listing of the folder depends on, by name. */
  listChildren(folder: string): Array<string> {
    const {tree} = this.inputs;

    const children = tree.readFolder(folder).filter(child => !LITTER.test(child.name) && !tree.isReserved(folder, child.name));
    const names = children.map(child => joinName(folder, child.name)).filter(name => !this.isLeftOut(name));

    // Another step's outputs come and go. They only count for a step that has looked inside them.
    return this.isUnrelated(folder) ? names : names.filter(name => !this.isUnrelated(name) && !this.leadsToOutputs(name));
  }

  readTree(name: string): FileSet {
    return this.inputs.tree.readMatches(Globs.fromName(name), file => this.isLeftOut(file));
  }

  read(kind: ConditionKind, name: string): string | null {
    const {tree, packages} = this.inputs;

    switch (kind) {
      case `file`:
        return this.readFile(name);
      case `probe`:
        return this.probe(name);
      case `listing`:
        return digestText(this.listChildren(name).sort().join(`\0`));
      case `tree`:
        return this.readTree(name).digest;
      case `variable`:
        return this.subject.variables.digest(name);
      case `package`:
        return packages.digestName(name);
      case `packageFiles`:
        return this.readPackageFiles(name);
      case `program`:
        return digestProgram(tree, name, this.subject.variables.searchPath);
      case `commit`:
        return tree.memory.remember(`commit`, [`.`], () => digestText(tree.repository.describeHead()));
      case `root`:
        return digestText(tree.root);
      default:
        throw new Error(`an entry has a condition of an unknown kind`);
    }
  }

  private isUnrelated(name: string): boolean {
    return this.unrelated.some(globs => globs.matches(name));
  }

  private isLeftOut(name: string): boolean {
    return this.declaration.outputs.matches(name) || isToolScratch(name);
  }

  private readFile(name: string): string | null {
    const {tree, expectedOutputs} = this.inputs;

    for (const {files} of expectedOutputs.values())
      if (files.has(name))
        return files.get(name)!.digest;

    const stats = tree.stat(name);
    if (stats === null)
      return null;

    return stats.isDirectory() ? FOLDER : tree.readState(name, stats)?.digest ?? `special`;
  }

  /** Null if the package isn't in that folder, as when a change elsewhere in the lockfile has hoisted it. */
  private readPackageFiles(name: string): string | null {
    const {tree} = this.inputs;
    const [folder] = name.split(`\0`, 1);

    // The steps that run one tool read the same files of it.
    return tree.memory.remember(name, [folder], () => {
      const [, ...files] = name.split(`\0`);
      return tree.lstat(folder) && tree.readFiles(files.map(file => `${folder}/${file}`)).digest;
    });
  }

  /** A program that asks about a file may use its size. One that asks about a package.json only looks for a package's folder. */
  private probe(name: string): string | null {
    const stats = this.inputs.tree.stat(name);
    if (stats === null || stats.isDirectory())
      return stats && FOLDER;

    return name.endsWith(`package.json`) || (isOutside(name) && !stats.isFile()) ? `file` : `file ${stats.size}`;
  }

  private explain([kind, name, state]: Condition, current: string | null): string {
    const shown = showName(name, this.declaration.folder);

    switch (kind) {
      case `listing`:
        return `the list of files in ${shown} changed`;
      case `tree`:
        return `a file in ${shown} changed`;
      case `variable`:
        return describeChange(`$${name}`, state !== null, current !== null);
      case `package`:
        return `${name} changed in yarn.lock`;
      case `packageFiles`:
        return `a file in ${showName(name.split(`\0`)[0], this.declaration.folder)} changed`;
      case `program`:
        return `the program ${name} changed`;
      case `commit`:
        return `it runs git, and the commit changed`;
      case `root`:
        return `its outputs hold the path of another checkout`;
      default:
        return describeChange(shown, state !== null, current !== null);
    }
  }
}
