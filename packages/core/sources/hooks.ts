import type {Workspace} from '@yarnpkg/core';

export interface ServiceLease {
  /** Resolves with an explanation if a service dies while it is held. */
  died: Promise<string>;
  /** Stops the services that were started for this lease and that nobody else needs. Safe to call twice. */
  release(): Promise<void>;
}

export interface Services {
  /** Starts whatever doesn't run yet, and resolves once all of it is ready. */
  acquire(options: {signal: AbortSignal, report: (line: string) => void}): Promise<ServiceLease>;
}

/** How Skein's plugins cooperate without importing one another. */
export interface SkeinHooks {
  /** Makes scripts visible to all of Yarn without writing them to package.json. Declared scripts win. */
  addWorkspaceScripts?: (workspace: Workspace, addScript: (name: string, command: string) => void) => void;

  /** Checks the names of background scripts, and gives a way to hold them. `origin` leads error messages. */
  resolveServices?: (previous: Services | null, workspace: Workspace, names: Array<string>, origin: string) => Promise<Services>;
}

declare module '@yarnpkg/core' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- declaration merging
  interface Hooks extends SkeinHooks {}
}
