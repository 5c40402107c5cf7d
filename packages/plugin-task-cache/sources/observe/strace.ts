import type {Access, ObservedEvent} from '@yarn-skein/core/observer/events';
import {getCurrentJob, type Job, runInJob, type SpawnRequest} from '@yarn-skein/core/seams/spawn';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import childProcess from 'child_process';

/** With these, each line is one successful call, and each descriptor is followed by its path. */
const OPTIONS = [`-ff`, `-qq`, `-z`, `-y`, `-xx`, `-e`, `trace=/^(open|creat|rename)`, `-e`, `signal=none`];

const OPENED = /^(?:open|creat).* = \d+<((?:\\x\w\w)+)>/;
const RENAMED = /^rename.*?", (?:\w+<((?:\\x\w\w)+)>, )?"((?:\\x\w\w)+)"/;

let isUsable: boolean | undefined;

/** It may be installed and still not be allowed to trace, as in many containers. */
export function canTrace(): boolean {
  isUsable ??= process.platform === `linux` && childProcess.spawnSync(`strace`, [...OPTIONS.slice(1), `true`]).status === 0;
  return isUsable;
}

function decode(text: string): string {
  return Buffer.from(text.replaceAll(`\\x`, ``), `hex`).toString();
}

function getAccess(line: string): Access {
  if (line.includes(`O_APPEND`))
    return `append`;

  return /^creat|O_WRONLY|O_RDWR/.test(line) ? `write` : `read`;
}

function parseLine(line: string, cwd: PortablePath): Array<ObservedEvent> {
  const renamed = RENAMED.exec(line);

  if (renamed !== null) {
    const [, folder, target] = renamed;
    return [{type: `file`, access: `replace`, path: npath.resolve(folder ? decode(folder) : cwd, decode(target))}];
  }

  const opened = OPENED.exec(line);
  if (opened === null || /O_DIRECTORY|O_PATH/.test(line))
    return [];

  return [{type: `file`, access: getAccess(line), path: decode(opened[1])}];
}

/** Runs each command that `body` starts under strace, and adds the files that they open to `events`. */
export async function withStrace(cwd: PortablePath, events: Array<ObservedEvent>, body: () => Promise<number>): Promise<number> {
  const job = getCurrentJob()!;
  const folder = xfs.mktempSync();

  const launch: Job[`launch`] = request => {
    const args = [...OPTIONS, `-o`, ppath.join(folder, `trace`), `--`, request.program, ...request.args];
    const spawn: SpawnRequest[`spawn`] = options => runInJob(undefined, () => childProcess.spawn(`strace`, args, options));

    return job.launch({...request, program: `strace`, args, spawn});
  };

  const {signal, isAttached, interruptHandlers} = job;
  const exitCode = await runInJob({signal, isAttached, interruptHandlers, launch}, body);

  for (const name of xfs.readdirSync(folder))
    for (const line of xfs.readFileSync(ppath.join(folder, name), `utf8`).split(`\n`))
      events.push(...parseLine(line, cwd));

  return exitCode;
}
