/** What a script needs of the background scripts in its `dependsOn`: that they are ready, and their ports. */
import {SkeinError} from '@yarn-skein/core/errors';
import {reachableFrom} from '@yarn-skein/core/graph/traverse';

import {sharePorts} from '../shared/ports/variables';
import type {ScriptSpec, StartOutcome} from '../shared/protocol';
import {parseScriptId, type ScriptRecord} from '../shared/state/records';

export interface AwaitedService {
  readonly spec: ScriptSpec;
  readonly outcome: Promise<StartOutcome>;
}

/** Looks other scripts up by their ids. */
export interface OtherScripts {
  /** The service of the script's latest start. */
  findService(id: string): AwaitedService | undefined;
  findRecord(id: string): ScriptRecord | undefined;
}

/** A dependency that fails may yet be restarted, by its `restart` or by a new `bg start`. It's then waited for again. */
export async function awaitDependency(dependency: AwaitedService, others: OtherScripts, signal: AbortSignal): Promise<void> {
  const outcome = await dependency.outcome;
  if (outcome.result !== `failed` || signal.aborted)
    return;

  const latest = others.findService(dependency.spec.id) ?? dependency;
  if (latest === dependency && !outcome.willRestart)
    throw new SkeinError(`it depends on ${parseScriptId(dependency.spec.id).name}, which didn't start`);

  await awaitDependency(latest, others, signal);
}

/** The variables for the ports of all that a script depends on, however indirectly. */
export function getDependencyPorts(spec: ScriptSpec, {findRecord}: OtherScripts, warn: (text: string) => void): Record<string, string> {
  const ids = reachableFrom(spec.dependsOn, id => findRecord(id)?.dependsOn ?? []);
  const records = [...ids].flatMap(id => findRecord(id) ?? []);

  return sharePorts(records, spec.workspace, warn);
}
