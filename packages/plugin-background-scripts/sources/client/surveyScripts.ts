import {readProcessTable} from '@yarn-skein/core/process/processTable';

import type {ProjectHome} from '../state/ProjectHome';
import {readState} from '../state/records';
import {survey, type SurveyedScript} from '../state/survey';

import {tryRequest} from './request';

/** The truth about every script that has run: from the supervisor if there is one, else from the disk and the system. */
export async function surveyScripts(home: ProjectHome): Promise<Array<SurveyedScript>> {
  const reply = await tryRequest(home, {type: `status`});
  reply?.channel.close();

  return survey(home, reply?.first.type === `status` ? reply.first.records : readState(home).records, await readProcessTable());
}
