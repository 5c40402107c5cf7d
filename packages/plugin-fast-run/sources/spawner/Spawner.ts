/**
 * On Linux, `spawn` forks the whole of Yarn, which takes several milliseconds with nothing else going on. For a
 * run of many short commands, a small resident process forks instead. It is written in Perl, which nearly every
 * Linux has: unlike a shell, that can give a child its own session and an exact environment, and can tell a
 * signal from an exit code. So a command can't tell who has started it, and is stopped in the same way.
 */
import {runInJob} from '@yarn-skein/core/seams/spawn';
import {trySignal} from '@yarn-skein/core/system/trySignal';
import {type PortablePath, xfs} from '@yarnpkg/fslib';
import {type ChildProcess, spawn, type SpawnOptions} from 'child_process';
import type {Socket} from 'net';
import {constants} from 'os';
import {createInterface} from 'readline';

import {PROGRAM} from './program';
import {SpawnedProcess} from './SpawnedProcess';

const PERL = `/usr/bin/perl` as PortablePath;

/** Several commands often start at the same moment. One that finds no spare is started by Node. */
const SPARE_COUNT = 8;

/** Each order wakes the spawner, which often takes Yarn's core for a moment. So used spares are replaced several at once. */
const ORDER_SIZE = 4;

/** How another process opens one of a process's descriptors. */
function getPathOf(pid: number, fd: number): PortablePath {
  return `/proc/${pid}/fd/${fd}` as PortablePath;
}

/** Null for a command that needs Node's own `spawn`. */
function makeRequest(program: string, args: Array<string>, {cwd, env, stdio}: SpawnOptions): Buffer | null {
  const [stdin, stdout, stderr] = stdio as Array<unknown>;
  if (program === `` || stdin !== process.stdin || typeof stdout !== `number` || typeof stderr !== `number`)
    return null;

  const outputs = [stdout, stderr].map(fd => getPathOf(process.pid, fd));
  const fields = [`${cwd ?? process.cwd()}`, ...outputs, `${args.length + 1}`, program, ...args];

  for (const [name, value] of Object.entries(env ?? process.env))
    if (value !== undefined)
      fields.push(name, value);

  if (fields.some(field => field.includes(`\0`)))
    return null;

  // The first four bytes make room for the length.
  const request = Buffer.from(`SIZE${fields.join(`\0`)}\0`);
  request.writeUInt32BE(request.length - 4);

  return request;
}

export class Spawner {
  /** The pipe of each spare, by its pid. */
  private readonly spares = new Map<number, PortablePath>();
  private readonly children = new Map<number, SpawnedProcess>();
  private readonly socket: Socket;
  private usedCount = 0;

  /** Null where there is no Perl. It takes a moment until the first spare is ready. */
  static tryStart(detached: boolean): Spawner | null {
    try {
      return xfs.existsSync(PERL) ? new Spawner(detached) : null;
    } catch {
      return null;
    }
  }

  /** @param detached Whether each of its commands leads a session. */
  private constructor(private readonly detached: boolean) {
    // It runs in the root folder, so that a spare that is ended by Ctrl-\ dumps no core into the project.
    const perl = runInJob(undefined, () => spawn(PERL, [`-e`, PROGRAM, detached ? `1` : `0`, `${process.pid}`], {
      stdio: [`inherit`, `ignore`, `ignore`, `pipe`],
      cwd: `/`,
      env: {},
    }));

    perl.on(`error`, () => {}).on(`exit`, () => this.handleDeath()).unref();

    this.socket = (perl.stdio[3] as Socket).unref();
    createInterface({input: this.socket}).on(`line`, line => this.handleLine(line)).on(`error`, () => {});

    this.orderSpares(SPARE_COUNT);
  }

  /** Null for a command that needs Node's own `spawn`. Its outputs must be descriptors of pipes, and stay open until it ends. */
  trySpawn(program: string, args: Array<string>, options: SpawnOptions): ChildProcess | null {
    const [spare] = this.spares;

    const isSuitable = spare !== undefined && Boolean(options.detached) === this.detached;
    const request = isSuitable ? makeRequest(program, args, options) : null;
    if (request === null)
      return null;

    const [pid, pipe] = spare;
    this.spares.delete(pid);

    try {
      xfs.writeFileSync(pipe, request);
    } catch {
      // A signal has ended the spare, and its report hasn't been read yet.
      return null;
    } finally {
      this.replaceSpare();
    }

    const child = new SpawnedProcess(pid, program);

    this.children.set(pid, child);
    this.socket.ref();

    return child as unknown as ChildProcess;
  }

  private replaceSpare(): void {
    if (++this.usedCount % ORDER_SIZE === 0)
      this.orderSpares(ORDER_SIZE);
  }

  private orderSpares(count: number): void {
    this.socket.write(`+`.repeat(count));
  }

  private handleLine(line: string): void {
    const [event, ...numbers] = line.split(` `);
    const [pid, detail] = numbers.map(Number);

    if (event === `spare`) {
      this.spares.set(pid, getPathOf(pid, detail));
      return;
    }

    if (this.spares.delete(pid))
      this.replaceSpare();

    const child = this.children.get(pid);
    this.children.delete(pid);

    if (this.children.size === 0)
      this.socket.unref();

    if (event === `failed`)
      child?.fail(detail);
    else
      child?.end(detail);
  }

  /** Nobody can learn how its children end any more, so they are killed, and fail. */
  private handleDeath(): void {
    this.socket.destroy();
    this.spares.clear();

    for (const [pid, child] of this.children) {
      if (!trySignal(-pid, `SIGKILL`))
        trySignal(pid, `SIGKILL`);

      child.end(constants.signals.SIGKILL);
    }

    this.children.clear();
  }
}
