/**
 * On Linux, `spawn` forks the whole of Yarn, which takes several milliseconds with nothing else going on. For a
 * run of many short commands, a small resident process forks instead. It is written in Perl, which nearly every
 * Linux has: unlike a shell, that can give a child its own session and an exact environment, and can tell a
 * signal from an exit code. So a command can't tell who has started it, and is stopped in the same way.
 */
import {openBlockingPipe} from '@yarn-skein/core/process/realPipes';
import {trySignal} from '@yarn-skein/core/process/trySignal';
import {runInJob} from '@yarn-skein/core/seams/spawn';
import {type ChildProcess, spawn, type SpawnOptions} from 'child_process';
import {EventEmitter} from 'events';
import fs from 'fs';
import type {Socket} from 'net';
import {constants} from 'os';
import {createInterface} from 'readline';
import {getSystemErrorName} from 'util';

const PERL = `/usr/bin/perl`;

/**
 * It always has one spare child, which announces its pid on descriptor 4 and then waits for a request on 3: a length,
 * then fields that end with NUL. So Yarn knows a command's pid without waiting for a fork. On 5 it writes
 * `<pid> <wait status>` when a child has ended, and before that `<pid> <negative errno>` if the program couldn't be run.
 */
const PROGRAM = String.raw`
  use POSIX ();
  my ($detached, $probe) = @ARGV;
  open(my $requests, '<&=', 3); open(my $pids, '>&=', 4); open(my $exits, '>&=', 5);

  # A child that gets one of these before it has read its request acts on it right after.
  my $signals = POSIX::SigSet->new(POSIX::SIGINT, POSIX::SIGTERM, POSIX::SIGHUP, POSIX::SIGQUIT);
  POSIX::sigprocmask(POSIX::SIG_BLOCK, $signals);
  $SIG{CHLD} = sub {};

  sub take {
    my ($count, $data) = (shift, '');
    sysread($requests, $data, $count - length $data, length $data) or POSIX::_exit(0) while length $data < $count;
    return $data;
  }

  sub serve {
    POSIX::setsid() if $detached;
    syswrite $pids, pack 'N', $$;

    my ($cwd, $stdout, $stderr, $count, @fields) = split /\0/, take(unpack 'N', take(4)), -1;
    syswrite shift, 'x';
    POSIX::sigprocmask(POSIX::SIG_UNBLOCK, $signals);

    pop @fields;
    my @argv = splice @fields, 0, $count;
    %ENV = @fields;

    open(STDOUT, '>', $stdout) && open(STDERR, '>', $stderr) && chdir($cwd) && exec {$argv[0]} @argv;
    syswrite $exits, "$$ -" . ($! + 0) . "\n";
    POSIX::_exit(127);
  }

  exit unless -w $probe;
  syswrite $exits, "ready\n";

  for (my $children = 1; ; $children++) {
    pipe(my $taken, my $report) or exit;
    serve($report) unless fork // exit;
    close $report;

    # The end of a child interrupts the wait. The timeout is for one that ends just before it.
    for (my $ready = 0; $ready < 1;) {
      while ((my $pid = waitpid(-1, POSIX::WNOHANG)) > 0) { $children--; syswrite $exits, "$pid $?\n" }

      vec(my $wanted = '', fileno $taken, 1) = 1;
      $ready = select($wanted, undef, undef, $children > 1 ? 0.02 : undef);
    }

    # A spare that has ended without a request means that Yarn is gone.
    sysread($taken, my $byte, 1) or exit;
  }
`;

const SIGNAL_NAMES = new Map(Object.entries(constants.signals).reverse().map(([name, number]) => [number, name as NodeJS.Signals]));

/** As much of a `ChildProcess` as Yarn's shell and Skein use. */
class SpawnedProcess extends EventEmitter {
  exitCode: number | null = null;
  signalCode: NodeJS.Signals | null = null;

  readonly stdin = null;
  stdout = null;
  stderr = null;

  kill(signal: NodeJS.Signals = `SIGTERM`): boolean {
    return this.exitCode === null && this.signalCode === null && trySignal(this.pid, signal);
  }

  constructor(readonly pid: number, private readonly program: string) {
    super();
  }

  end(waitStatus: number): void {
    const signal = waitStatus & 0x7f;

    this.signalCode = signal === 0 ? null : SIGNAL_NAMES.get(signal) ?? `SIGKILL`;
    this.exitCode = signal === 0 ? waitStatus >> 8 : null;
    this.emit(`exit`, this.exitCode, this.signalCode);
  }

  fail(errno: number): void {
    const {program} = this;
    const code = getSystemErrorName(errno);

    this.exitCode = errno;
    this.emit(`error`, Object.assign(new Error(`spawn ${program} ${code}`), {errno, code, syscall: `spawn ${program}`, path: program}));
  }
}

/** How another process opens one of this one's descriptors. */
function getPathOf(fd: number): string {
  return `/proc/${process.pid}/fd/${fd}`;
}

export class Spawner {
  private readonly children = new Map<number, SpawnedProcess>();
  private readonly requestFd: number;
  private readonly pidFd: number;
  private readonly exits: Socket;
  private isReady = false;
  private isDead = false;

  /** Null where there is no Perl, or no way to make pipes. It takes a moment until it's ready. */
  static tryStart(detached: boolean): Spawner | null {
    try {
      return fs.existsSync(PERL) ? new Spawner(detached) : null;
    } catch {
      return null;
    }
  }

  /** @param detached Whether each of its commands leads a session. */
  private constructor(private readonly detached: boolean) {
    const requests = openBlockingPipe();
    const pids = openBlockingPipe();

    const perl = runInJob(undefined, () => spawn(PERL, [`-e`, PROGRAM, detached ? `1` : `0`, getPathOf(requests.writeFd)], {
      stdio: [`inherit`, `ignore`, `ignore`, requests.readFd, pids.writeFd, `pipe`],
      env: {},
    }));

    fs.closeSync(requests.readFd);
    fs.closeSync(pids.writeFd);

    this.requestFd = requests.writeFd;
    this.pidFd = pids.readFd;
    this.exits = (perl.stdio as Array<unknown>)[5] as Socket;

    perl.on(`error`, () => {}).on(`exit`, () => this.handleDeath()).unref();
    this.exits.unref();

    createInterface({input: this.exits}).on(`line`, line => this.handleLine(line));
  }

  /** Null for a command that needs Node's own `spawn`. Its outputs must be descriptors of pipes, and stay open until it ends. */
  trySpawn(program: string, args: Array<string>, {cwd, env, stdio, detached}: SpawnOptions): ChildProcess | null {
    const [stdin, stdout, stderr] = stdio as Array<unknown>;
    const variables = Object.entries(env ?? process.env).flatMap(([name, value]) => value === undefined ? [] : [name, value]);

    if (!this.isReady || Boolean(detached) !== this.detached || stdin !== process.stdin || typeof stdout !== `number` || typeof stderr !== `number`)
      return null;

    const fields = [`${cwd ?? process.cwd()}`, getPathOf(stdout), getPathOf(stderr), `${args.length + 1}`, program, ...args, ...variables];
    const pid = program === `` || fields.some(field => field.includes(`\0`)) ? null : this.ask(fields);
    if (pid === null)
      return null;

    const child = new SpawnedProcess(pid, program);

    this.children.set(pid, child);
    this.exits.ref();

    return child as unknown as ChildProcess;
  }

  /** Hands the request to the spare child, and returns its pid. Null if there is none any more. */
  private ask(fields: Array<string>): number | null {
    const request = Buffer.from(`SIZE${fields.join(`\0`)}\0`);
    request.writeUInt32BE(request.length - 4);

    const pid = Buffer.alloc(4);

    try {
      if (fs.readSync(this.pidFd, pid, 0, 4, null) !== 4)
        return null;

      fs.writeFileSync(this.requestFd, request);
      return pid.readUInt32BE();
    } catch {
      return null;
    }
  }

  private handleLine(line: string): void {
    const [pid, status] = line.split(` `).map(Number);
    const child = this.children.get(pid);

    this.isReady ||= line === `ready` && !this.isDead;
    this.children.delete(pid);

    if (this.children.size === 0)
      this.exits.unref();

    if (status < 0)
      child?.fail(status);
    else
      child?.end(status);
  }

  /** Nobody can learn how its children end any more, so they are killed, and fail. */
  private handleDeath(): void {
    this.isReady = false;
    this.isDead = true;

    // This ends the spare child.
    fs.closeSync(this.requestFd);
    this.exits.unref();

    for (const [pid, child] of this.children) {
      if (!trySignal(-pid, `SIGKILL`))
        trySignal(pid, `SIGKILL`);

      child.end(constants.signals.SIGKILL);
    }

    this.children.clear();
  }
}
