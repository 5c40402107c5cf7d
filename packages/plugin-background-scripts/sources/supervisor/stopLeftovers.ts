import {describeError} from '@yarn-skein/core/errors';
import {findTree} from '@yarn-skein/core/system/findTree';
import {readProcessTable} from '@yarn-skein/core/system/processTable';
import {stopTree} from '@yarn-skein/core/system/processTree';

import {toVariables} from '../shared/ports/variables';
import type {ScriptSpec, StopOutcome} from '../shared/protocol';
import {hasEnded} from '../shared/state/hasEnded';
import type {ProjectHome} from '../shared/state/ProjectHome';
import type {ScriptRecord} from '../shared/state/records';
import {getStopOptions, listLivePids, selectScript} from '../shared/state/survey';

import {prepareEnvironment} from './launch/environment';
import {runStopCommand} from './launch/runStopCommand';
import {LogWriter} from './LogWriter';
import {pollFor} from './waiting';

/** Commands aren't stored, so this is the one of today's definition. Resolves with what went wrong, or with null. */
async function tryStopCommand(home: ProjectHome, record: ScriptRecord, spec: ScriptSpec | undefined): Promise<string | null> {
  if (spec?.definition.stopCommand === undefined)
    return `its supervisor was killed, and its stopCommand can't be read from package.json`;

  const log = new LogWriter(home, spec.id, spec.logLimit);

  try {
    const environment = prepareEnvironment(home, spec, toVariables(record.ports));
    return await runStopCommand(spec.definition.stopCommand, environment, log, getStopOptions(record).timeout).finally(environment.dispose);
  } catch (error) {
    return describeError(error);
  } finally {
    log.close();
  }
}

/** Ends what is left of a script that no supervisor looks after, as when the last one was killed. */
export async function stopLeftovers(home: ProjectHome, record: ScriptRecord, spec: ScriptSpec | undefined): Promise<StopOutcome> {
  const table = await readProcessTable();
  const select = selectScript(home, record);
  const options = getStopOptions(record);

  const unverified = table.size === 0 ? listLivePids(record) : [];
  if (unverified.length > 0) {
    const cause = `its supervisor was killed, and the system's processes can't be listed`;
    const text = `${cause}, so pid ${unverified.join(`, `)} may be it or a stranger. Check, and end it yourself`;

    return {wasRunning: true, problem: {text, mayBeRunning: true}};
  }

  const tree = findTree(table, select);
  const daemon = tree.find(({pid}) => pid === record.mainPid);
  let failure: string | null = null;

  if (record.needsStopCommand && (record.isUntraceable || daemon)) {
    failure = await tryStopCommand(home, record, spec);

    if (failure === null && daemon)
      await pollFor(options.timeout, () => hasEnded(daemon.pid));
  }

  if (tree.length > 0)
    await stopTree(select, options);

  return {
    wasRunning: tree.length > 0 || record.isUntraceable === true,
    problem: failure === null ? undefined : {text: failure, mayBeRunning: !daemon},
  };
}
