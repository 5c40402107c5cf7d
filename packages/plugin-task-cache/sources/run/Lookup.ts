import {showName} from '@yarn-skein/core/files/names';
import {remove} from '@yarn-skein/core/files/remove';
import {untilAborted} from '@yarn-skein/core/system/untilAborted';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {digestToHex} from '../files/digests';
import type {Declaration} from '../key/Declaration';
import {digestFacts, type Facts} from '../key/Facts';
import type {Inputs} from '../key/Inputs';
import {LastResult} from '../key/LastResult';
import {readStaticFacts, type StepStart} from '../key/staticFacts';
import {ConditionReader} from '../observe/ConditionReader';
import {Outputs} from '../outputs/Outputs';
import {Restoration} from '../outputs/Restoration';
import {makeEntryKey, type SavedResult} from '../store/format';
import type {Storage} from '../store/Storage';

export interface CacheHit {
  result: SavedResult;
  restoration: Restoration;
}

/** Either a hit, or the reason for a miss. */
export type LookupVerdict = CacheHit | string;

export const FILES_ARE_GONE = `its outputs are no longer in the cache`;

/** A step's key at this moment, and what the cache has for it. */
export class Lookup {
  readonly declaration: Declaration;
  readonly outputs: Outputs;
  readonly facts: Facts;
  readonly key: string;

  private readonly lastResult: LastResult;

  constructor(readonly inputs: Inputs, private readonly storage: Storage, readonly subject: StepStart) {
    this.declaration = inputs.declare(subject.step);
    this.outputs = new Outputs(inputs, this.declaration);
    this.lastResult = new LastResult(inputs.tree, this.declaration);

    this.facts = readStaticFacts(inputs, subject);
    this.key = makeEntryKey(digestFacts(this.facts));
  }

  /** @param signal Ends the wait for the server. */
  async find(signal?: AbortSignal): Promise<LookupVerdict> {
    const reasons: Array<string> = [];

    const choose = (results: Array<SavedResult>): CacheHit | null => {
      for (const result of results) {
        const verdict = this.check(result);
        if (typeof verdict !== `string`)
          return verdict;

        reasons.push(verdict);
      }

      return null;
    };

    const localHit = choose(await this.storage.readLocal(this.key));
    if (localHit !== null)
      return localHit;

    const download = this.storage.readRemote(this.key);
    const remoteHit = choose(await (signal ? untilAborted(download, signal) : download));

    return remoteHit ?? reasons[0] ?? this.lastResult.explainMiss(this.facts);
  }

  /** Resolves with false if no store has the files, and nothing has been touched then. */
  async restore({result, restoration}: CacheHit): Promise<boolean> {
    const {inputs: {tree}, storage, declaration} = this;

    restoration.validate();

    const workplace = restoration.needsFiles ? this.makeWorkplace() : null;
    const staging = workplace && ppath.join(workplace, `files`);

    try {
      if (staging !== null && !await storage.fetchFiles(result.outputs, staging))
        return false;

      if (restoration.apply(staging))
        tree.memory.forget(declaration.outputs.bases);
    } finally {
      if (workplace !== null)
        remove(workplace);
    }

    await storage.markUsed(this.key, declaration.reference, result);
    this.lastResult.record(this.key, this.facts);

    return true;
  }

  async save(result: SavedResult): Promise<void> {
    if (await this.storage.save(this.key, this.declaration.reference, result))
      this.lastResult.record(this.key, this.facts);
  }

  /** An empty folder to unpack into. This run holds the step's lock, so what is there already was left by a Yarn that was killed. */
  private makeWorkplace(): PortablePath {
    const name = digestToHex(JSON.stringify([this.declaration.reference, this.subject.args])).slice(0, 20);
    const folder = ppath.join(this.inputs.tree.makeStateFolder(), `restoring-${name}`);

    remove(folder);
    xfs.mkdirSync(folder);

    return folder;
  }

  private check(result: SavedResult): LookupVerdict {
    const unmet = ConditionReader.findUnmet(this.inputs, this.subject, result);
    if (unmet !== null)
      return unmet;

    const restoration = new Restoration(this.outputs, result);
    const obstacle = restoration.findObstacle();
    if (obstacle !== null)
      return `${showName(obstacle.name, this.declaration.folder)} ${obstacle.problem}`;

    return {result, restoration};
  }
}
