import type {ObservedEvent} from '@yarn-skein/core/observer/events';
import type fs from 'fs';

import {showName} from '../files/names';
import {explainDifference, type Facts, listChangedSince, storeFacts} from '../key/Facts';
import {readStaticFacts} from '../key/staticFacts';
import {ConditionReader} from '../observe/ConditionReader';
import {inferUsage} from '../observe/inferUsage';
import {type Findings, Judge} from '../observe/Judge';
import {Places} from '../observe/Places';
import {Usage} from '../observe/Usage';
import type {Output, Result} from '../store/format';

import type {Lookup} from './Lookup';

export interface Report extends Findings, Pick<Result, `outputs` | `unrelated` | `wide`> {
  /** The files that changed while it ran, by a hand that wasn't seen. */
  changed: Array<string>;
  isNative: boolean;
}

/** One real run of a cached step. Make it just before the step starts, when its outputs have been cleaned. */
export class Recording {
  /** A file's time has fractions of a millisecond, which `Date.now` drops. */
  private readonly startedAt = Date.now() + 1;
  private readonly reader: ConditionReader;

  /** The files among the outputs that git tracks. Each may be the step's work, or someone's source. */
  private readonly tracked = new Map<string, {state: string | null, changedAt: number}>();

  constructor(private readonly lookup: Lookup, private readonly unrelated: Result[`unrelated`]) {
    const {inputs, subject, outputs} = lookup;
    this.reader = new ConditionReader(inputs, subject, unrelated);

    for (const [name, stats] of outputs.list())
      if (!stats.isDirectory() && inputs.tree.mayBeTracked(name) && !this.isInherited(name))
        this.tracked.set(name, {state: this.reader.read(`file`, name), changedAt: stats.ctimeMs});
  }

  conclude(events: Array<ObservedEvent>): Report {
    const {lookup: {inputs, subject, declaration, facts}, reader, startedAt, unrelated} = this;

    const usage = new Usage(new Places(inputs.project, inputs.tree, startedAt), events);
    inferUsage(usage, inputs.tree, declaration);

    const findings = new Judge(inputs, subject, reader, {usage, facts, startedAt}).judge();
    const wide = usage.isNative ? reader.readWideFacts() : null;

    const changed = this.checkInputs(findings, usage, wide);
    const outputs = this.collectOutputs(findings, usage);

    return {...findings, changed, outputs, unrelated, wide: wide && storeFacts(wide), isNative: usage.isNative};
  }

  /** The times tell of an edit that was taken back, which the step may have read in between. */
  private checkInputs({objections}: Findings, usage: Usage, wide: Facts | null): Array<string> {
    const {inputs, subject, declaration, facts} = this.lookup;

    // The files that it has taken over from an earlier step are its own to change.
    const current = new Map([...facts, ...readStaticFacts(inputs, {...subject, inherited: []})]);

    const touched = [...listChangedSince(current, this.startedAt), ...listChangedSince(wide ?? new Map(), this.startedAt)];
    const changed = [...new Set(touched)].filter(name => !usage.mayHaveWritten(name));

    const isSame = [...current].every(([label, fact]) => {
      const before = facts.get(label);
      return typeof fact === `string` ? fact === before : typeof before === `object` && fact.digest === before.digest;
    });

    if (!isSame)
      objections.unshift(`${explainDifference(storeFacts(facts), current, declaration.folder)} while it ran`);

    objections.push(...changed.map(name => `${this.show(name)} changed while it ran`));
    return changed;
  }

  private collectOutputs(findings: Findings, usage: Usage): Array<Output> {
    const {outputs, declaration, inputs: {tree}} = this.lookup;

    const present = outputs.list();
    const made = [...present].filter(([name, stats]) => this.isMade(name, stats, findings, usage));

    const saved = made.flatMap(([name, stats]) => {
      const output = outputs.describe(name, stats);
      return output === null ? [] : [output];
    });

    const link = outputs.explainLinkInTheWay();
    if (link !== undefined)
      findings.objections.push(link);

    for (const [name, {isWritten}] of usage.files)
      if (isWritten && declaration.isOutput(name) && !present.has(name) && tree.lstat(name) !== null && process.platform === `linux`)
        findings.objections.push(`it wrote ${this.show(name)} through a link`);

    if (outputs.holdProjectPath(saved))
      findings.conditions.push([`root`, ``, this.reader.read(`root`, ``)]);

    return saved.sort(([a], [b]) => a < b ? -1 : 1);
  }

  /** A hit may only replace a tracked file if the step would have, whatever was in it. In all other cases the file is an input. */
  private isMade(name: string, stats: fs.Stats, {conditions, objections}: Findings, usage: Usage): boolean {
    const before = this.tracked.get(name);
    if (before === undefined)
      return true;

    const isRewritten = stats.ctimeMs !== before.changedAt;
    const use = usage.files.get(name);
    const isBlind = usage.mayHaveWritten(name) && !use?.isRead && !usage.isNative;

    if (isRewritten && !usage.mayHaveWritten(name) && !usage.isNative)
      objections.push(`${this.show(name)} changed while it ran`);
    if (!isRewritten || !isBlind)
      conditions.push([`file`, name, before.state]);

    return isRewritten;
  }

  private isInherited(name: string): boolean {
    return this.lookup.subject.inherited.some(globs => globs.matches(name));
  }

  private show(name: string): string {
    return showName(name, this.lookup.declaration.folder);
  }
}
