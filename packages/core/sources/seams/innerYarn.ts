/**
 * Seam: `process.env`, and `child_process.spawn` inside an inner Yarn.
 *
 * An inner Yarn is a command that runs in this process where a script has asked for a new one. Yarn and its
 * plugins read `process.env` in many places, so inside one that gives the variables which the new process would have had.
 */
import {AsyncLocalStorage} from 'async_hooks';

import {processWide} from '../processWide';
import {Command} from '../system/Command';

import {closeWhen, getCurrentJob, interceptSpawn} from './spawn';

export interface InnerYarn {
  env: NodeJS.ProcessEnv;
  /** Whether its stdout is a terminal, from which a new Yarn would take its default for colours. */
  isOnTerminal: boolean;
  /** The folder for which its settings have just been checked. Null once a script, which may change them, has begun. */
  checkedCwd: string | null;
  /** Resolve when the pipes of its commands are closed, which is what the caller of a real Yarn would wait for. */
  openPipes: Array<Promise<void>>;
}

const KEY = Symbol.for(`skein.innerYarn`);

function patchProcess(): AsyncLocalStorage<InnerYarn> {
  const store = new AsyncLocalStorage<InnerYarn>();
  let ownEnv = process.env;

  Object.defineProperty(process, `env`, {
    configurable: true,
    enumerable: true,
    get: () => store.getStore()?.env ?? ownEnv,
    set: env => ownEnv = env,
  });

  // The commands of a real Yarn inherit its output, so one that leaves a daemon behind doesn't hold up the next.
  interceptSpawn(({options, spawn}) => {
    const child = spawn(options);
    const inner = store.getStore();

    if (inner !== undefined && getCurrentJob() === undefined && (child.stdout || child.stderr)) {
      const command = new Command(child);

      inner.openPipes.push(command.closed);
      void command.exited.then(() => command.release());
      closeWhen(child, command.finished.then(() => [child.exitCode, child.signalCode]));
    }

    return child;
  });

  return store;
}

export function runInInnerYarn<T>(inner: InnerYarn, body: () => T): T {
  return processWide(`innerYarn`, patchProcess).run(inner, body);
}

/** It patches nothing, so it may be asked anywhere. */
export function getInnerYarn(): InnerYarn | undefined {
  return (Reflect.get(globalThis, KEY) as AsyncLocalStorage<InnerYarn> | undefined)?.getStore();
}

export function isInInnerYarn(): boolean {
  return getInnerYarn() !== undefined;
}
