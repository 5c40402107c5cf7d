import {hasErrorCode, SkeinError} from '@yarn-skein/core/errors';
import {isAlive, readProcessTable} from '@yarn-skein/core/system/processTable';
import {npath, xfs} from '@yarnpkg/fslib';
import {setTimeout as delay} from 'timers/promises';

import type {ProjectHome} from '../shared/state/ProjectHome';
import {readState, type ScriptRecord, withoutSupervisor} from '../shared/state/records';
import {survey, type SurveyedScript} from '../shared/state/survey';

import {tryRequest} from './request';

/** A supervisor whose socket has been deleted makes another within two seconds. */
const REPAIR_TIMEOUT = 10_000;
const POLL_INTERVAL = 100;

export interface Records {
  records: Array<ScriptRecord>;
  /** The user whose supervisor runs them, if that isn't this one. Root can read their state, but has no way to their socket. */
  otherUser: number | null;
}

export function describeOtherUser(uid: number): string {
  return `This project's background scripts belong to another user (uid ${uid}). Run the command as that user.`;
}

/** Null if the state is this user's, or isn't there. Throws if it can't be read. */
function findOtherOwner(home: ProjectHome): number | null {
  const self = process.getuid?.();
  const stateFile = npath.toPortablePath(home.stateFile);

  try {
    const {uid} = xfs.statSync(stateFile);

    // Throws unless this user may read it.
    xfs.closeSync(xfs.openSync(stateFile, `r`));

    return self === undefined || uid === self ? null : uid;
  } catch (error) {
    if (!hasErrorCode(error, `EACCES`))
      return null;

    const {uid} = xfs.statSync(xfs.existsSync(stateFile) ? stateFile : npath.toPortablePath(home.stateFolder));
    if (uid !== self)
      throw new SkeinError(describeOtherUser(uid));

    return null;
  }
}

/** What is known about every script that has run: from the supervisor if there is one, else from the disk. */
export async function readRecords(home: ProjectHome): Promise<Records> {
  for (const deadline = performance.now() + REPAIR_TIMEOUT; ; await delay(POLL_INTERVAL)) {
    const reply = await tryRequest(home, {type: `status`});
    reply?.channel.close();

    if (reply?.first.type === `status`)
      return {records: reply.first.records, otherUser: null};

    const otherUser = findOtherOwner(home);
    const {supervisor, records} = readState(home);

    if (supervisor === null || !await isAlive(supervisor))
      return {records: withoutSupervisor(records), otherUser: null};
    if (otherUser !== null || performance.now() > deadline)
      return {records, otherUser};
  }
}

/** The same, checked against the processes that exist. */
export async function surveyScripts(home: ProjectHome): Promise<Records & {scripts: Array<SurveyedScript>}> {
  const {records, otherUser} = await readRecords(home);
  const scripts = survey(home, records, await readProcessTable());

  return {scripts, records: scripts.map(({record}) => record), otherUser};
}
