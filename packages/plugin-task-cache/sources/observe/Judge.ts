import {readText} from '@yarn-skein/install-state/sources/files';
import {structUtils} from '@yarnpkg/core';

import type {FileSet} from '../files/FileSet';
import {isOutside, isWithin, showName} from '../files/names';
import type {Declaration} from '../key/Declaration';
import {type Facts, listFileSets} from '../key/Facts';
import type {Inputs} from '../key/Inputs';
import type {Subject} from '../key/staticFacts';
import {isIncidentalVariable} from '../key/variables';
import type {Condition, ConditionKind} from '../store/format';

import type {ConditionReader} from './ConditionReader';
import type {FileUse, Usage} from './Usage';

/** A tool's notes on its last run. It reads and rewrites them, but they don't change what it makes. */
const TOOL_STATE = /\.tsbuildinfo$|(^|\/)\.[\w-]*cache(\/|$)/;

export interface Findings {
  conditions: Array<Condition>;
  /** Why the result can't be saved, if something forbids it. */
  objections: Array<string>;
  /** The files that it has left behind, and that aren't among its outputs. */
  undeclaredOutputs: Array<string>;
  /** The files outside the key whose content it has read. */
  undeclaredInputs: Array<string>;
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
  private readonly findings: Findings;
  private readonly declaration: Declaration;
  private readonly keyedFiles: Array<FileSet>;

  constructor(
    private readonly inputs: Inputs,
    private readonly subject: Subject,
    private readonly reader: ConditionReader,
    private readonly evidence: Evidence,
  ) {
    this.declaration = inputs.declare(subject.step);
    this.keyedFiles = listFileSets(evidence.facts);
    this.findings = {conditions: [], objections: [], undeclaredOutputs: [], undeclaredInputs: [], readsOutputs: evidence.usage.isNative};
  }

  judge(): Findings {
    const {usage} = this.evidence;

    for (const [name, use] of usage.files)
      this.judgeFile(name, use);

    if (usage.installed.size > 0 || usage.slugs.size > 0)
      this.judgePackages();

    for (const name of [...usage.variables].sort())
      if (!isIncidentalVariable(name) && !this.subject.variables.isInKey(name))
        this.require(`variable`, name);

    if (usage.unseen.some(({name}) => name === `git`))
      this.require(`commit`, ``);

    return this.findings;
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

    // Outside the project, it may have been a native program's scratch file.
    const hasVanished = changedAt === null && existed === true && !(this.evidence.usage.isNative && isOutside(name));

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

  /** The key has the packages that the workspace depends on. A step may also use the root's, or whatever is hoisted. */
  private judgePackages(): void {
    const {inputs: {packages, tree}, evidence: {usage}} = this;

    const keyed = new Set([...packages.listPackages(this.subject.upstream.workspaces)].map(pkg => {
      return `${structUtils.stringifyIdent(pkg)}@${pkg.version}`;
    }));

    const otherNames = new Set<string>();

    for (const slug of usage.slugs) {
      const pkg = packages.findBySlug(slug);

      if (pkg === undefined)
        this.findings.objections.push(`it used ${slug}, which isn't in yarn.lock; run "yarn install"`);
      else if (!keyed.has(`${structUtils.stringifyIdent(pkg)}@${pkg.version}`))
        otherNames.add(structUtils.stringifyIdent(pkg));
    }

    for (const [folder, files] of usage.installed) {
      const {name = ``, version} = this.readManifest(folder);

      if (tree.lstat(folder) === null) {
        this.require(`probe`, folder);
      } else if (packages.digestName(name) === null) {
        files.forEach((use, file) => this.judgeFile(file, use));
      } else if (!keyed.has(`${name}@${version}`)) {
        otherNames.add(name);
        this.require(`file`, `${folder}/package.json`);
      }
    }

    for (const name of otherNames)
      this.require(`package`, name);
  }

  private readManifest(folder: string): {name?: string, version?: string} {
    try {
      return JSON.parse(readText(this.inputs.tree.toPath(`${folder}/package.json`)) ?? `{}`) ?? {};
    } catch {
      return {};
    }
  }

  private require(kind: ConditionKind, name: string): void {
    const {conditions} = this.findings;
    const state = this.reader.read(kind, name);

    conditions.push([kind, name, state]);

    const twin = kind === `file` || kind === `probe` ? this.evidence.usage.places.findTwin(name) : null;
    if (twin !== null)
      conditions.push(twin.isLikely ? [kind, twin.name, state] : [kind, twin.name, state, true]);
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
