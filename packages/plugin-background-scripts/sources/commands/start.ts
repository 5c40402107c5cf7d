import {SkeinError} from '@yarn-skein/core/errors';
import {Command, Option} from 'clipanion';

import {runInForeground} from '../client/foreground';
import {planStart} from '../client/startPlan';
import {Startup} from '../client/Startup';
import {readRecords} from '../client/surveyScripts';
import {isActive} from '../shared/state/records';

import {StartingSubcommand} from './StartingSubcommand';

export class StartCommand extends StartingSubcommand {
  static paths = [[`bg`, `start`]];

  static usage = Command.Usage({
    description: `start background scripts`,
    details: `
      Starts the named scripts, or all of the workspace's that don't have \`autoStart: false\`, after those that they
      depend on, and returns when they are ready. A script that already runs is left as it is.

      If one fails at once, dies while the others start, or isn't ready in time, the end of its log is printed and the exit code is 1.
    `,
    examples: [
      [`Start everything in every workspace`, `$0 bg start -A`],
      [`Start one script and what it depends on`, `$0 bg start api`],
      [`Run it on this terminal, for a debugger`, `$0 bg start api --foreground`],
    ],
  });

  wait = Option.Boolean(`--wait`, true, {description: `Wait until the scripts are ready; --no-wait returns at once`});
  foreground = Option.Boolean(`--foreground`, false, {description: `Run one script attached to this terminal`});

  protected readonly stopsFirst: boolean = false;

  async execute(): Promise<number> {
    const {project, workspace, home, paint, context} = this;

    // A bare restart includes whatever is running, with or without `autoStart`.
    const running = this.stopsFirst ? (await readRecords(home)).records.filter(isActive) : [];

    const targets = this.selectToStart(running.map(({id}) => id));
    if (this.foreground && targets.length > 1)
      throw new SkeinError(`--foreground runs one script. Name one of: ${targets.map(({label}) => label).join(`, `)}.`);

    const scripts = planStart(workspace, targets);
    const foreground = this.foreground ? scripts.find(({id}) => id === targets[0].id) : undefined;

    if (foreground?.definition.pidFile !== undefined)
      throw new SkeinError(`${foreground.label} has a pidFile, and a daemon can't run in the foreground.`);

    await project.restoreInstallState();

    const startup = await Startup.begin({
      home,
      scripts,
      paint,
      restart: this.stopsFirst ? targets.map(({id}) => id) : [],
      foreground: foreground?.id,
      report: (line, isError) => (foreground || isError ? context.stderr : context.stdout).write(`${line}\n`),
    });

    try {
      if (foreground) {
        const message = await startup.until(`attach`, `done`);
        if (message.type === `done`)
          return 1;

        const spec = startup.specs.find(({id}) => id === foreground.id)!;
        const {channel} = startup;

        return await runInForeground({home, channel, workspace: foreground.workspace, spec, env: message.env, stdio: context});
      }

      if (this.wait)
        await startup.until(`done`);

      return startup.hasFailed ? 1 : 0;
    } finally {
      startup.channel.close();
    }
  }
}

export class RestartCommand extends StartCommand {
  static paths = [[`bg`, `restart`]];

  static usage = Command.Usage({
    description: `stop background scripts and start them again`,
    details: `The scripts start with today's definition and environment. Their definitions are checked before anything is stopped.`,
    examples: [[`Restart one script`, `$0 bg restart api`]],
  });

  protected readonly stopsFirst = true;
}
