import {findTree} from '../system/findTree';
import {listOpenFiles, readTcpSockets} from '../system/openFiles';
import {readProcessTable} from '../system/processTable';

/** Words that people use for scripts and flags that don't end. */
const ENDLESS_WORD = /\b(dev|start|serve|server|watch|preview|storybook)\b/i;

/** Between two looks, a server or a watcher with nothing to do uses less processor time than this. */
const IDLE_SECONDS = 0.25;

/** Whether any of the processes has a network socket open, or watches files. Only Linux shows that. */
function waitsForEvents(pids: Array<number>): boolean {
  const sockets = readTcpSockets();
  return pids.flatMap(listOpenFiles).some(file => sockets.has(file) || file === `anon_inode:inotify`);
}

/** Tells servers and watchers from builds that are merely slow: they do no work, and they wait for something to happen. */
export class EndlessScripts {
  private lastLook: {pids: string, cpuSeconds: number} | null = null;

  constructor(private readonly commandLine: string) {}

  /** Call it when a script starts or ends. */
  forget(): void {
    this.lastLook = null;
  }

  /** Whether the running scripts seem endless, judging by what they have done since the last call. */
  async look(): Promise<boolean> {
    const descendants = findTree(await readProcessTable(), ({parent}) => parent === process.pid);

    // Where the table comes from `ps`, that process is in it, with a new pid at each look.
    const tree = descendants.filter(info => !/^ps /.test(info.getCommandLine()));
    const pids = tree.map(({pid}) => pid);

    const previous = this.lastLook;
    const current = this.lastLook = {pids: pids.join(), cpuSeconds: tree.reduce((total, info) => total + info.cpuSeconds, 0)};

    const isIdle = previous?.pids === current.pids && current.cpuSeconds - previous.cpuSeconds < IDLE_SECONDS;
    return isIdle && (ENDLESS_WORD.test(this.commandLine) || waitsForEvents(pids));
  }
}
