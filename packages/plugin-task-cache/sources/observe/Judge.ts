import {Globs} from '@yarn-skein/core/files/Globs';
import {isOutside, isWithin, showName} from '@yarn-skein/core/files/names';

import type {FileSet} from '../files/FileSet';
import type {Declaration} from '../key/Declaration';
import {type Facts, listFileSets} from '../key/Facts';
import type {Inputs} from '../key/Inputs';
import type {StepStart} from '../key/staticFacts';
import {isIncidentalVariable, isPersonalVariable} from '../key/variables';
import type {Condition, ConditionKind} from '../store/format';

import {listRemoteHosts, readsOwnStdin} from './ambient';
import type {ConditionReader} from './ConditionReader';
import {judgePackages} from './judgePackages';
import {isCommonProgram} from './systemPrograms';
import type {FileUse, Usage} from './Usage';

/** A tool's notes on its last run. It reads and rewrites them, but they don't change what it makes. */
const TOOL_STATE = /\.tsbuildinfo$|(^|\/)\.[\w-]*cache(\/|$)/;

const HIDDEN_FOLDER = /(^|\/)\.[^/]+$/;
const TOOL_FOLDER = /(^|\/)\.([\w-]*cache|gradle|idea|nx|tox|turbo|venv|vscode)$/;

/** Shells, and the utilities that write files. A script's own name ends with its shell's. */
const WRITING_PROGRAM = /sh$|^(awk|cp|gzip|ln|mv|sed|sort|tar|tee|xargs)$/;

export interface StepFindings {
  conditions: Array<Condition>;
  /** Why the result can't be saved, if something forbids it. */
  objections: Array<string>;
  /** The files that it has left behind, and that aren't among its outputs. */
  undeclaredOutputs: Array<string>;
  /** The files outside the key whose content it has read. */
  undeclaredInputs: Array<string>;
  /** What it used that no hit can check, worded to follow "it". */
  unchecked: Array<string>;
  readsOutputs: boolean;
}

export interface Evidence {
  usage: Usage;
  /** The static facts, as they were when the step started. */
  facts: Facts;
  startedAt: number;
}

/** Turns what a step was seen to do into the conditions under which its result holds. */
export class Judge {
  private readonly findings: StepFindings;
  private readonly declaration: Declaration;
  private readonly keyedFiles: Array<FileSet>;

  constructor(
    private readonly inputs: Inputs,
    private readonly subject: StepStart,
    private readonly reader: ConditionReader,
    private readonly evidence: Evidence,
  ) {
    this.declaration = inputs.declare(subject.step);
    this.keyedFiles = listFileSets(evidence.facts);

    const readsOutputs = evidence.usage.isNative;
    this.findings = {conditions: [], objections: [], undeclaredOutputs: [], undeclaredInputs: [], unchecked: [], readsOutputs};
  }

  judge(): StepFindings {
    const {usage} = this.evidence;

    for (const [name, use] of usage.files)
      this.judgeFile(name, use);

    this.judgePackages();
    this.judgeVariables();
    this.judgePrograms();
    this.judgeAmbient();

    return this.findings;
  }

  private judgePackages(): void {
    const {conditions, objections, unknownFiles} = judgePackages(this.inputs, this.subject.upstream, this.evidence.usage);

    this.findings.objections.push(...objections);
    unknownFiles.forEach((use, name) => this.judgeFile(name, use));

    for (const [kind, name] of conditions)
      this.require(kind, name);
  }

  private judgeVariables(): void {
    const {variables, mentionedVariables} = this.evidence.usage;

    for (const name of [...variables].sort()) {
      const isIncidental = isPersonalVariable(name) ? !mentionedVariables.has(name) : isIncidentalVariable(name);

      if (!isIncidental && !this.subject.variables.isInKey(name))
        this.require(`variable`, name);
    }
  }

  private judgePrograms(): void {
    const {unseen} = this.evidence.usage;

    const programs = new Set(unseen.filter(({kind}) => kind === `program`).map(({name}) => name));
    const fromPath = [...programs].filter(name => unseen.some(({program}) => program === name));
    const compilers = fromPath.filter(name => !isCommonProgram(name) && this.reader.read(`program`, name) !== null);

    for (const name of compilers)
      this.require(`program`, name);

    if (compilers.length > 0 && this.subject.step.meta?.inputEnv === undefined)
      this.findings.unchecked.push(`ran ${compilers.join(`, `)}, whose variables only count if "inputEnv" lists them`);

    if (programs.has(`git`))
      this.require(`commit`, ``);

    // The addons and programs of packages, such as Jest's and esbuild, run beside dev servers, whose writes would be taken for theirs.
    const mayWriteAnywhere = compilers.length > 0 || [...programs].some(name => WRITING_PROGRAM.test(name));

    if (mayWriteAnywhere || unseen.some(({kind}) => kind === `shell`))
      this.judgeHiddenFolders();
  }

  private judgeAmbient(): void {
    const {findings, evidence: {usage: {ambient}}} = this;

    if (readsOwnStdin(ambient))
      findings.objections.push(`it read its standard input`);

    const hosts = listRemoteHosts(ambient);
    if (hosts.length > 0)
      findings.unchecked.push(`connected to ${hosts.join(`, `)}, which a hit doesn't do`);
  }

  /** Ignored hidden folders are too large and too busy to count as inputs. But what changed in one may be the step's work. */
  private judgeHiddenFolders(): void {
    const {declaration, reader, inputs: {sources, tree}, evidence: {startedAt}} = this;
    const folders = sources.read(declaration.folder).ignored.filter(name => HIDDEN_FOLDER.test(name) && !TOOL_FOLDER.test(name));

    for (const folder of folders.filter(name => !reader.leadsToOutputs(name))) {
      for (const [name, stats] of tree.list(new Globs(folder, [`.`]), {areInputs: true})) {
        if (!stats.isDirectory() && stats.ctimeMs > startedAt && !TOOL_STATE.test(name) && !declaration.isOutput(name)) {
          this.findings.undeclaredOutputs.push(name);
          this.require(`file`, name);
        }
      }
    }
  }

  private judgeFile(name: string, use: FileUse): void {
    const {declaration, inputs: {tree}} = this;

    const isOutput = declaration.isOutput(name);

    if (isOutput || (declaration.outputs.liesBelow(name) && !isWithin(declaration.folder, name)))
      this.findings.readsOutputs ||= use.isReadFirst || (use.isProbedFirst && !tree.stat(name)?.isDirectory());

    if (isOutput)
      return;

    const stats = name.includes(`*`) ? null : tree.stat(name);

    if (use.isWritten)
      this.judgeWrite(name, use, stats?.isDirectory() ?? false);

    if (!use.isRead)
      this.judgeProbe(name, use);
    else if (name.includes(`*`) || (use.isDeep && stats?.isDirectory()))
      this.judgeTree(name);
    else if (stats?.isDirectory())
      this.judgeListing(name);
    else if (!use.isWritten)
      this.judgeRead(name, use, stats?.ctimeMs ?? null);
  }

  /** A hit doesn't restore such a file, so there is only a hit while the file is as the step has left it. */
  private judgeWrite(name: string, use: FileUse, isFolder: boolean): void {
    const {findings, reader, evidence: {startedAt}} = this;

    if (isFolder) {
      // `mkdir -p` of a folder that is there counts as a write too.
      const files = isWithin(this.declaration.folder, name) ? [] : [...reader.readTree(name).files];
      const written = files.filter(([, {changedAt}]) => changedAt > startedAt).map(([file]) => file);

      findings.undeclaredOutputs.push(...written);
      written.forEach(file => this.require(`file`, file));
      return;
    }

    if (name.includes(`*`))
      return this.require(`tree`, name);
    if (this.declaration.outputs.liesBelow(name))
      return;

    const isPresent = this.inputs.tree.stat(name) !== null;
    const wasInput = use.isReadFirst && (isPresent || use.existed === true);

    if (isPresent)
      findings.undeclaredOutputs.push(name);
    if (wasInput && !isOutside(name) && !this.isKeyed(name) && !TOOL_STATE.test(name))
      findings.objections.push(`it changed ${this.show(name)} after reading it`);

    this.require(`file`, name);
  }

  private judgeProbe(name: string, {isWritten}: FileUse): void {
    if (!isWritten && !this.isKeyed(name) && !this.reader.leadsToOutputs(name))
      this.require(`probe`, name);
  }

  private judgeRead(name: string, {existed}: FileUse, changedAt: number | null): void {
    if (this.isKeyed(name) || this.declaration.outputs.liesBelow(name))
      return;

    // A file outside the project that has gone may have been a native program's temporary one.
    const mayBeScratch = this.evidence.usage.isNative && isOutside(name);
    const hasVanished = changedAt === null && existed === true && !mayBeScratch;

    if (hasVanished || (changedAt ?? 0) > this.evidence.startedAt)
      this.noteChange(name);
    if (changedAt !== null)
      this.findings.undeclaredInputs.push(name);

    this.require(`file`, name);
  }

  private judgeListing(folder: string): void {
    const {reader, inputs: {tree}, evidence: {startedAt}} = this;

    if (tree.stat(folder)!.ctimeMs > startedAt)
      for (const name of reader.listChildren(folder))
        if ((tree.lstat(name)?.birthtimeMs ?? 0) > startedAt && !this.holdsOwnWrite(name))
          this.noteChange(name);

    this.require(`listing`, folder);
  }

  private judgeTree(name: string): void {
    for (const [file, {changedAt}] of this.reader.readTree(name).files) {
      if (changedAt > this.evidence.startedAt)
        this.noteChange(file);
      else if (!this.isKeyed(file))
        this.findings.undeclaredInputs.push(file);
    }

    this.require(`tree`, name);
  }

  private require(kind: ConditionKind, name: string): void {
    const {conditions} = this.findings;
    const state = this.reader.read(kind, name);

    conditions.push(kind === `packageFiles` ? [kind, name, state, true] : [kind, name, state]);

    const relative = kind === `file` || kind === `probe` ? this.evidence.usage.places.findRelativeName(name) : null;
    if (relative !== null)
      conditions.push(relative.isLikely ? [kind, relative.name, state] : [kind, relative.name, state, true]);
  }

  private noteChange(name: string): void {
    if (!this.evidence.usage.mayHaveWritten(name))
      this.findings.objections.push(`${this.show(name)} changed while it ran`);
  }

  private holdsOwnWrite(folder: string): boolean {
    return [...this.evidence.usage.files].some(([name, {isWritten}]) => isWritten && isWithin(name, folder));
  }

  private isKeyed(name: string): boolean {
    return this.keyedFiles.some(({files}) => files.has(name));
  }

  private show(name: string): string {
    return showName(name, this.declaration.folder);
  }
}
