import {showName} from '@yarn-skein/core/files/names';
import type {Stats} from '@yarnpkg/fslib';

import {areSameFacts, explainDifference, type Facts, listChangedSince, storeFacts} from '../key/Facts';
import {isInherited, readStaticFacts} from '../key/staticFacts';
import {ConditionReader} from '../observe/ConditionReader';
import {inferUsage} from '../observe/inferUsage';
import {type StepFindings, Judge} from '../observe/Judge';
import {Places} from '../observe/Places';
import {type StepEvent, Usage} from '../observe/Usage';
import type {SavedOutput, SavedResult} from '../store/format';

import type {Lookup} from './Lookup';

export interface StepRecord extends StepFindings, Pick<SavedResult, `outputs` | `unrelated` | `wide`> {
  /** The inputs that changed while it ran, and that it wasn't seen to write. */
  changed: Array<string>;
  isNative: boolean;
}

/** One real run of a cached step. Make it just before the step starts, when its outputs have been cleaned. */
export class Recording {
  /** Rounded up, since a file's time has fractions of a millisecond. A file from just before must not seem newer. */
  private readonly startedAt = Date.now() + 1;
  private readonly reader: ConditionReader;

  /** The files among the outputs that git tracks. Each may be the step's work, or someone's source. */
  private readonly tracked = new Map<string, {state: string | null, changedAt: number}>();

  constructor(private readonly lookup: Lookup, private readonly unrelated: SavedResult[`unrelated`]) {
    const {inputs, subject, outputs} = lookup;
    this.reader = new ConditionReader(inputs, subject, unrelated);

    for (const [name, stats] of outputs.list())
      if (!stats.isDirectory() && inputs.sources.mayBeTracked(name) && !isInherited(subject, name))
        this.tracked.set(name, {state: this.reader.read(`file`, name), changedAt: stats.ctimeMs});
  }

  conclude(events: Array<StepEvent>): StepRecord {
    const {lookup: {inputs, subject, declaration, facts}, reader, startedAt, unrelated} = this;

    const usage = new Usage(new Places(inputs.project, inputs.tree, startedAt), events);
    inferUsage(usage, inputs, declaration);

    const findings = new Judge(inputs, subject, reader, {usage, facts, startedAt}).judge();
    const wide = usage.isNative ? reader.readWideFacts() : null;

    const changed = this.checkInputs(findings, usage, wide);
    const outputs = this.collectOutputs(findings, usage);

    return {...findings, changed, outputs, unrelated, wide: wide && storeFacts(wide), isNative: usage.isNative};
  }

  /** Equal content isn't enough, as the step may have read an edit that was then taken back. So the times are checked too. */
  private checkInputs({objections}: StepFindings, usage: Usage, wide: Facts | null): Array<string> {
    const {inputs, subject, declaration, facts} = this.lookup;

    // The files that it has taken over from an earlier step are its own to change.
    const current = new Map([...facts, ...readStaticFacts(inputs, {...subject, inherited: []})]);

    const touched = [...listChangedSince(current, this.startedAt), ...listChangedSince(wide ?? new Map(), this.startedAt)];
    const changed = [...new Set(touched)].filter(name => !usage.mayHaveWritten(name));

    if (!areSameFacts(facts, current))
      objections.unshift(`${explainDifference(storeFacts(facts), current, declaration.folder)} while it ran`);

    objections.push(...changed.map(name => `${this.show(name)} changed while it ran`));
    return changed;
  }

  private collectOutputs(findings: StepFindings, usage: Usage): Array<SavedOutput> {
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

    // An output that exists but wasn't listed lies behind a link. On macOS and Windows it may just be spelled in another case.
    for (const [name, {isWritten}] of process.platform === `linux` ? usage.files : [])
      if (isWritten && !present.has(name) && declaration.isOutput(name) && tree.lstat(name) !== null)
        findings.objections.push(`it wrote ${this.show(name)} through a link`);

    if (outputs.holdProjectPath(saved))
      findings.conditions.push([`root`, ``, this.reader.read(`root`, ``)]);

    return saved.sort(([a], [b]) => a < b ? -1 : 1);
  }

  /** A hit may only replace a tracked file if the step would have, whatever was in it. In all other cases the file is an input. */
  private isMade(name: string, stats: Stats, {conditions, objections}: StepFindings, usage: Usage): boolean {
    const before = this.tracked.get(name);
    if (before === undefined)
      return true;

    const isRewritten = stats.ctimeMs !== before.changedAt;
    const use = usage.files.get(name);
    const isWrittenUnread = usage.mayHaveWritten(name) && !use?.isRead && !usage.isNative;

    if (isRewritten && !usage.mayHaveWritten(name) && !usage.isNative)
      objections.push(`${this.show(name)} changed while it ran`);
    if (!isRewritten || !isWrittenUnread)
      conditions.push([`file`, name, before.state]);

    return isRewritten;
  }

  private show(name: string): string {
    return showName(name, this.lookup.declaration.folder);
  }
}
