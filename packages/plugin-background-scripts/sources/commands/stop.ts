import {SkeinError} from '@yarn-skein/core/errors';
import {Command} from 'clipanion';

import {makeSpec} from '../client/makeSpec';
import {listDefined} from '../client/selection';
import {stopScripts} from '../client/stopScripts';
import {describeOtherUser, surveyScripts} from '../client/surveyScripts';
import {readDefinition} from '../definition';
import type {ScriptSpec, StopOutcome} from '../shared/protocol';
import type {ScriptRecord} from '../shared/state/records';

import {BgSubcommand} from './BgSubcommand';

export class StopCommand extends BgSubcommand {
  static paths = [[`bg`, `stop`]];
  static readonly isProjectOptional = true;

  static usage = Command.Usage({
    description: `stop background scripts`,
    details: `
      Stops the named scripts, or all of the workspace's, in the reverse of their start order. It returns when every process that
      they have started is gone, and cancels any pending restart.
    `,
    examples: [
      [`Stop one script`, `$0 bg stop api`],
      [`Stop everything in the project`, `$0 bg stop -A`],
    ],
  });

  async execute(): Promise<number> {
    const {home, paint, context: {stdout, stderr}} = this;

    const {records, otherUser} = await surveyScripts(home);
    if (otherUser !== null)
      throw new SkeinError(describeOtherUser(otherUser));

    const targets = this.selectKnown(records);
    const selected = records.filter(record => targets.some(({id}) => id === record.id));

    let exitCode = 0;

    const report = (id: string, {wasRunning, problem}: StopOutcome): void => {
      const {label} = targets.find(target => target.id === id)!;

      if (problem?.mayBeRunning) {
        exitCode = 1;
        stderr.write(`${paint.red(`✗`)} ${label} may still be running: ${problem.text}.\n`);
        return;
      }

      if (problem)
        stderr.write(`${paint.yellow(`!`)} ${label}: ${problem.text}, so it was sent its stopSignal.\n`);

      stdout.write(`${wasRunning ? `${paint.green(`✓`)} ${label} has stopped` : paint.gray(`- ${label} wasn't running`)}\n`);
    };

    // With nothing to stop, no supervisor is started.
    if (selected.some(({state, supervised}) => state !== `stopped` || supervised))
      await stopScripts(home, {ids: targets.map(({id}) => id), specs: await this.makeOrphanSpecs(selected)}, report);
    else
      targets.forEach(({id}) => report(id, {wasRunning: false}));

    stderr.write(this.formatNotices(records, targets));
    return exitCode;
  }

  /** A `stopCommand` is lost with its supervisor, and has to be read again. */
  private async makeOrphanSpecs(records: Array<ScriptRecord>): Promise<Array<ScriptSpec>> {
    const specs = [];

    for (const {id} of records.filter(({supervised, needsStopCommand}) => !supervised && needsStopCommand)) {
      try {
        const target = listDefined(this.project, null).find(candidate => candidate.id === id)!;
        const definition = readDefinition(target.workspace, target.name);

        await this.project.restoreInstallState();
        specs.push(await makeSpec({...target, definition, dependencies: [], prerequisites: []}));
      } catch {
        // The project is broken or the definition is gone. The supervisor stops what it can, and says what it couldn't.
      }
    }

    return specs;
  }
}
