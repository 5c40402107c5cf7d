import type {Project} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';

import {needsPreload} from '../settings';

import {writePreload} from './writePreload';

const PRELOAD = String.raw`pnp-compat[\\/]+preload-\w+\.cjs`;
const PRELOAD_OPTION = new RegExp(String.raw`\s*--require (?:"(?:[^"\\]|\\.)*${PRELOAD}"|\S*${PRELOAD})`, `g`);

function quote(path: string): string {
  return /[\s"]/.test(path) ? `"${path.replace(/["\\]/g, `\\$&`)}"` : path;
}

/** Replaces the preload that an outer Yarn has set, which may be another project's. Yarn puts .pnp.cjs before all this. */
export function updateNodeOptions(project: Project, env: NodeJS.ProcessEnv): void {
  const preload = needsPreload(project) ? writePreload(project) : null;
  const inherited = (env.NODE_OPTIONS ?? ``).replace(PRELOAD_OPTION, ``);
  const added = preload === null ? `` : `--require ${quote(npath.fromPortablePath(preload))}`;

  env.NODE_OPTIONS = `${inherited} ${added}`.trim() || undefined;
}
