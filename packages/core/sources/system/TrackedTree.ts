import {findTree, type TreeSelector} from './findTree';
import type {ProcessInfo, ProcessTable} from './tables/types';
import {isPidInUse, trySignal} from './trySignal';

/** What the owner of a tree knows of it without any scan. The sets are kept up to date. */
export interface KnownProcesses {
  /** The owner's children that are running. */
  readonly children: ReadonlySet<number>;
  /** The groups that its children lead or have led. */
  readonly groups: ReadonlySet<number>;
}

/** Follows a tree of processes while it's being stopped. Scans add to what is known, but nothing depends on them. */
export class TrackedTree {
  /** Whether any scan has worked. */
  isScanned = false;

  private readonly groups: Set<number>;
  private members = new Map<number, ProcessInfo>();

  /** The sessions that members lead or have led. What is left in one still belongs to the tree. */
  private readonly sessions = new Set<number>();

  /** The group of this process, once a scan has told it. */
  private ownGroup: number | null = null;

  constructor(private readonly select: TreeSelector, private readonly known: KnownProcesses) {
    // If the pid of a dead leader is in use again, its group emptied, and the number is now a stranger's.
    this.groups = new Set([...known.groups].filter(group => known.children.has(group) || !isPidInUse(group)));
  }

  get isEmpty(): boolean {
    return this.known.children.size === 0 && this.groups.size === 0 && this.members.size === 0;
  }

  get pids(): Array<number> {
    return [...new Set([...this.known.children, ...this.members.keys()])];
  }

  /** The processes that were started first: the owner's children, or else the members that have no parent in the tree. */
  findMainPids(): Array<number> {
    if (this.known.children.size > 0)
      return [...this.known.children];

    return [...this.members.values()].filter(({parent}) => !this.members.has(parent)).map(({pid}) => pid);
  }

  has(pid: number): boolean {
    return this.known.children.has(pid) || this.members.has(pid);
  }

  isInOwnGroup(pid: number): boolean {
    return this.members.get(pid)?.group === this.ownGroup;
  }

  /** The values that a variable has in the tree. */
  collectVariable(name: string): Array<string> {
    return [...new Set([...this.members.values()].flatMap(info => info.getVariable(name) ?? []))];
  }

  /** What to signal so that each process gets it once: a group, as a negative number, where all of it is in the tree. */
  listTargets(): Array<number> {
    const loosePids = this.pids.filter(pid => !this.groups.has(this.members.get(pid)?.group ?? pid));
    return [...[...this.groups].map(group => -group), ...loosePids];
  }

  /** Takes in a scan, unless it has failed. */
  update(table: ProcessTable): void {
    if (table.size === 0)
      return;

    const tree = findTree(table, info => {
      return this.known.children.has(info.pid)
        || this.members.get(info.pid)?.started === info.started
        || this.groups.has(info.group)
        || (this.sessions.has(info.session) && !table.has(info.session))
        || this.select(info, table);
    });

    this.isScanned = true;
    this.ownGroup = table.get(process.pid)?.group ?? null;
    this.members = new Map(tree.map(info => [info.pid, info]));

    // Zombies still answer signal 0, so only a scan can tell that a group has nothing else left.
    const liveGroups = new Set(tree.map(({group}) => group));
    for (const group of this.groups)
      if (!liveGroups.has(group) && !this.known.children.has(group))
        this.groups.delete(group);

    for (const {pid, group, session} of tree) {
      if (pid === group)
        this.groups.add(pid);
      if (pid === session)
        this.sessions.add(pid);
    }
  }

  /** Forgets what has ended, by asking each process and group with signal 0. */
  poll(): void {
    for (const group of this.groups)
      if (!trySignal(-group, 0))
        this.groups.delete(group);

    for (const pid of this.members.keys())
      if (!isPidInUse(pid))
        this.members.delete(pid);
  }
}
