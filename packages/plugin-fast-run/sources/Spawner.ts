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
 * It reads requests on descriptor 3: a length, then fields that end with NUL. It answers on 4 with a pid, as soon as
 * that may be signalled, or with a negative errno. On 5 it writes `<pid> <wait status>` when a child has ended, and
 * before that `<pid> <negative errno>` if the program couldn't be run.
 */
const PROGRAM = String.raw`
  use POSIX ();
  open(my $requests, '<&=', 3); open(my $answers, '>&=', 4); open(my $exits, '>&=', 5);

  # A child that gets one of these before it has answered acts on it right after.
  my $signals = POSIX::SigSet->new(POSIX::SIGINT, POSIX::SIGTERM, POSIX::SIGHUP, POSIX::SIGQUIT);
  POSIX::sigprocmask(POSIX::SIG_BLOCK, $signals);
  $SIG{CHLD} = sub {};

  sub take {
    my ($count, $data) = (shift, '');
    while (length $data < $count) {
      my $read = sysread($requests, $data, $count - length $data, length $data);
      exit if defined $read ? $read == 0 : $! != POSIX::EINTR;
    }
    return $data;
  }

  sub start {
    my ($detached, $cwd, $stdout, $stderr, $count, $rest) = split /\0/, shift, 6;

    POSIX::setsid() if $detached;
    my $errno = open(STDOUT, '>', $stdout) && open(STDERR, '>', $stderr) ? 0 : $! + 0;

    syswrite $answers, pack 'l>', $$;
    POSIX::sigprocmask(POSIX::SIG_UNBLOCK, $signals);

    my @fields = split /\0/, $rest, -1;
    pop @fields;

    my @argv = splice @fields, 0, $count;
    %ENV = @fields;

    chdir($cwd) && exec {$argv[0]} @argv unless $errno;
    syswrite $exits, "$$ -" . ($errno || $! + 0) . "\n";
    POSIX::_exit(127);
  }

  my $running = 0;
  syswrite $exits, "ready\n" if -w $ARGV[0];

  for (;;) {
    while ((my $pid = waitpid(-1, POSIX::WNOHANG)) > 0) { $running--; syswrite $exits, "$pid $?\n" }

    # The end of a child interrupts this. The timeout is for one that ends just before.
    vec(my $wanted = '', 3, 1) = 1;
    next if select($wanted, undef, undef, $running ? 0.02 : undef) < 1;

    my $request = take(unpack 'N', take(4));
    my $pid = fork;

    if (!defined $pid) { syswrite $answers, pack 'l>', -$! }
    elsif ($pid == 0) { start($request) }
    else { $running++ }
  }
`;

const SIGNAL_NAMES = new Map(Object.entries(constants.signals).reverse().map(([name, number]) => [number, name as NodeJS.Signals]));

/** As much of a `ChildProcess` as Yarn's shell and Skein use. */
class SpawnedProcess extends EventEmitter {
  pid: number | undefined;
  exitCode: number | null = null;
  signalCode: NodeJS.Signals | null = null;

  readonly stdin = null;
  stdout = null;
  stderr = null;

  kill(signal: NodeJS.Signals = `SIGTERM`): boolean {
    return this.pid !== undefined && this.exitCode === null && this.signalCode === null && trySignal(this.pid, signal);
  }

  constructor(private readonly program: string) {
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
  private readonly answerFd: number;
  private readonly exits: Socket;
  private isReady = false;

  /** Null where there is no Perl, or no way to make pipes. It takes a moment until it's ready. */
  static tryStart(): Spawner | null {
    try {
      return fs.existsSync(PERL) ? new Spawner() : null;
    } catch {
      return null;
    }
  }

  private constructor() {
    const requests = openBlockingPipe();
    const answers = openBlockingPipe();

    const perl = runInJob(undefined, () => spawn(PERL, [`-e`, PROGRAM, getPathOf(requests.writeFd)], {
      stdio: [`inherit`, `ignore`, `ignore`, requests.readFd, answers.writeFd, `pipe`],
      env: {},
    }));

    fs.closeSync(requests.readFd);
    fs.closeSync(answers.writeFd);

    this.requestFd = requests.writeFd;
    this.answerFd = answers.readFd;
    this.exits = (perl.stdio as Array<unknown>)[5] as Socket;

    perl.on(`error`, () => {}).unref();
    this.exits.unref();

    createInterface({input: this.exits}).on(`line`, line => this.handleLine(line)).on(`close`, () => this.handleDeath());
  }

  /** Null for a command that needs Node's own `spawn`. Its two outputs must be descriptors of pipes. */
  trySpawn(program: string, args: Array<string>, {cwd, env, stdio, detached}: SpawnOptions): ChildProcess | null {
    const [stdin, stdout, stderr] = stdio as Array<unknown>;
    const variables = Object.entries(env ?? process.env).flatMap(([name, value]) => value === undefined ? [] : [name, value]);

    if (!this.isReady || stdin !== process.stdin || typeof stdout !== `number` || typeof stderr !== `number`)
      return null;

    const fields = [detached ? `1` : `0`, `${cwd ?? process.cwd()}`, getPathOf(stdout), getPathOf(stderr), `${args.length + 1}`, program, ...args, ...variables];
    const answer = program === `` || fields.some(field => field.includes(`\0`)) ? null : this.ask(fields);
    if (answer === null)
      return null;

    const child = new SpawnedProcess(program);

    if (answer < 0) {
      process.nextTick(() => child.fail(answer));
    } else {
      child.pid = answer;
      this.children.set(answer, child);
      this.exits.ref();
    }

    return child as unknown as ChildProcess;
  }

  /** It blocks, as `spawn` does, so the caller knows the pid at once and may signal the new group. */
  private ask(fields: Array<string>): number | null {
    const request = Buffer.from(`SIZE${fields.join(`\0`)}\0`);
    request.writeUInt32BE(request.length - 4);

    const answer = Buffer.alloc(4);

    try {
      fs.writeFileSync(this.requestFd, request);
    } catch {
      return null;
    }

    // The command may have started, so it can't be tried again some other way.
    return fs.readSync(this.answerFd, answer, 0, 4, null) === 4 ? answer.readInt32BE() : -constants.errno.ECHILD;
  }

  private handleLine(line: string): void {
    const [pid, status] = line.split(` `).map(Number);
    const child = this.children.get(pid);

    this.isReady ||= line === `ready`;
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

    for (const [pid, child] of this.children) {
      if (!trySignal(-pid, `SIGKILL`))
        trySignal(pid, `SIGKILL`);

      child.end(constants.signals.SIGKILL);
    }

    this.children.clear();
  }
}
