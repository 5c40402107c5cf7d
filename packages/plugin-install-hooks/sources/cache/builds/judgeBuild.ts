import type {FileEvent, ObservedEvent, UnseenEvent} from '@yarn-skein/core/observer/events';
import type {Project} from '@yarnpkg/core';
import fs from 'fs';
import path from 'path';

import type {Conditions} from '../format';
import {isInPackage} from '../tree/folders';

import {describePath, digestVariable, isIncidentalVariable} from './conditions';
import {resolveLinks, resolveParents, type Surroundings} from './Surroundings';

/** Compilers and gyp read these where the observer can't see it. */
const COMPILER_VARIABLES = [
  `CC`, `CXX`, `CFLAGS`, `CPPFLAGS`, `CXXFLAGS`, `LDFLAGS`, `GYP_DEFINES`,
  ...[`arch`, `debug`, `disturl`, `nodedir`, `runtime`, `target`, `target_arch`].map(name => `npm_config_${name}`),
];

export interface BuildFindings {
  /** Why the build isn't a function of its package. Null if nothing says so. */
  rerun: string | null;
  conditions: Conditions;
  /** The real paths of what it has read in other packages. */
  used: Array<string>;
  /** The real paths of what it has written, in its own package too, apart from scratch files. */
  written: Array<string>;
  /** Whether it may have written more than that. */
  hasUnseenCode: boolean;
  /** Whether node-gyp has run, whose compilers weren't watched. */
  hasCompiled: boolean;
}

function isCompilation({name, startedBy}: UnseenEvent): boolean {
  return name === `node-gyp` || /[\\/]node-gyp[\\/](bin[\\/])?node-gyp\.js$|[\\/]\.bin[\\/]node-gyp$/.test(startedBy ?? ``);
}

/** It's how a package checks that its binary works, as esbuild does. */
function isVersionQuery({kind, args}: UnseenEvent): boolean {
  return kind === `program` && args.length === 1 && args[0] === `--version`;
}

function explainUnseen({kind, name}: UnseenEvent): string {
  if (kind === `shell`)
    return `its command line can't be followed`;

  return `it ${kind === `addon` ? `loads` : `runs`} ${name}, which can't be watched`;
}

function withRealPath(event: FileEvent): FileEvent {
  const {access, path: file} = event;

  if (file.startsWith(`/dev/`))
    return event;

  return {...event, path: access === `replace` ? resolveParents(file) : resolveLinks(file)};
}

/** Sorts out what a build was seen to do. `ownFolders` are the real paths of its package. */
export function judgeBuild(
  project: Project,
  surroundings: Surroundings,
  ownFolders: Array<string>,
  events: ReadonlyArray<ObservedEvent>,
): BuildFindings {
  const reasons: Record<`write` | `read` | `unseen`, Array<string>> = {write: [], read: [], unseen: []};
  const [used, written, absent, scratchFiles, variables] = Array.from({length: 5}, () => new Set<string>());
  let hasCompiled = false;

  const judgeFile = (event: FileEvent): void => {
    const realEvent = withRealPath(event);
    const {access, path: file} = realEvent;

    const zone = ownFolders.some(folder => isInPackage(file, folder)) ? `own` : surroundings.classify(realEvent);
    const isWrite = access !== `probe` && access !== `read`;

    if (zone === `own`) {
      if (isWrite)
        written.add(file);
    } else if (zone === `neutral`) {
      if (isWrite)
        scratchFiles.add(event.path);
    } else if (isWrite) {
      written.add(file);
      reasons.write.push(`it writes ${describePath(project, file)}`);
    } else if (zone === `tree`) {
      used.add(file);
    } else if (fs.existsSync(file)) {
      reasons.read.push(`it reads ${describePath(project, file)}`);
    } else if (file.includes(`*`)) {
      reasons.read.push(`it looks for ${describePath(project, file)}`);
    } else {
      absent.add(describePath(project, file));
    }
  };

  for (const event of events) {
    if (event.type === `file`)
      judgeFile(event);
    else if (event.type === `variable`)
      variables.add(event.name);
    else if (isCompilation(event))
      hasCompiled = true;
    else if (!isVersionQuery(event))
      reasons.unseen.push(explainUnseen(event));
  }

  // A variable that only says where to put a log doesn't shape the output.
  const counts = (name: string): boolean => !isIncidentalVariable(name) && !scratchFiles.has(project.configuration.env[name] ?? ``);
  const names = [...variables, ...hasCompiled ? COMPILER_VARIABLES : []].filter(counts);
  const digests = Object.fromEntries(names.map(name => [name, digestVariable(project, name)]));

  return {
    rerun: reasons.write[0] ?? reasons.read[0] ?? reasons.unseen[0] ?? null,
    conditions: {places: {}, variables: digests, absent: [...absent]},
    used: [...used],
    written: [...written, ...hasCompiled ? ownFolders.map(folder => path.join(folder, `build`)) : []],
    hasUnseenCode: reasons.unseen.length > 0,
    hasCompiled,
  };
}
