import {type ChildProcessByStdio, spawn} from 'child_process';
import type {Readable, Writable} from 'stream';

import {runInJob} from '../seams/spawn';

interface Cat {
  child: ChildProcessByStdio<Writable, Readable, null>;
  /** Resolves with the signal that ended it, or with null if it couldn't run. */
  ended: Promise<NodeJS.Signals | null>;
}

/**
 * Tells whether a signal went to Yarn's whole process group, as a Ctrl-C does, or to Yarn alone, as `kill` does.
 * Commands in that group must be sent it only in the second case. Node doesn't say where a signal came from,
 * so this keeps an idle `cat` in the group: if that still answers, the group didn't get it.
 */
export class GroupWitness {
  private cat: Cat | null = null;

  /** The signals that have ended a `cat`. It resolves once a new one answers, so none can be missed in between. */
  private inquiry: Promise<Set<NodeJS.Signals> | null> | null = null;

  /** Call it before a command is started in Yarn's group. */
  watch(): void {
    if (this.cat !== null || process.platform === `win32`)
      return;

    // Ctrl-\ would make it dump core in the user's folder.
    const child = runInJob(undefined, () => spawn(`/bin/sh`, [`-c`, `ulimit -c 0; exec cat`], {
      stdio: [`pipe`, `pipe`, `ignore`],
      env: {PATH: `/usr/bin:/bin:${process.env.PATH}`},
    }));

    child.stdin.on(`error`, () => {});

    this.cat = {child, ended: new Promise(resolve => child.on(`error`, () => resolve(null)).on(`exit`, (_, signal) => resolve(signal)))};
  }

  /** Call it as soon as Yarn has got the signal. */
  async wasGroupReached(signal: NodeJS.Signals): Promise<boolean> {
    const signals = await (this.inquiry ??= this.inquire().finally(() => this.inquiry = null));

    // With no witness, the best guess is that a signal that has a key came from the terminal.
    return signals?.has(signal) ?? (signal !== `SIGTERM` && signal !== `SIGHUP`);
  }

  close(): void {
    this.cat?.child.stdin.end();
    this.cat = null;
  }

  private async inquire(): Promise<Set<NodeJS.Signals> | null> {
    const signals = new Set<NodeJS.Signals>();

    for (let {cat} = this; cat !== null; cat = this.cat) {
      const {stdin, stdout} = cat.child;

      const answer = new Promise<`answered`>(resolve => stdout.once(`data`, () => resolve(`answered`)));
      stdin.write(`\n`);

      const outcome = await Promise.race([answer, cat.ended]);
      if (outcome === `answered`)
        return signals;
      if (outcome === null || this.cat === null)
        break;

      signals.add(outcome);
      this.cat = null;
      this.watch();
    }

    return null;
  }
}
