import type {Access, AmbientEvent, FileEvent, ObservedEvent, UnseenEvent} from '@yarn-skein/core/observer/events';
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import type {Conditions} from '../format';
import {isInPackage} from '../tree/folders';

import {describePath, digestVariable, isIncidentalVariable} from './conditions';
import {resolveLinks, resolveParents} from './realPaths';
import {isWrite, type Surroundings} from './Surroundings';
import {nameFact, readFact, USUAL_COMPILERS} from './systemFacts';

/** Compilers, `make` and gyp read these where the observer can't see it. */
const COMPILER_VARIABLES = [
  ...[`AR`, `CC`, `CXX`, `LINK`].flatMap(name => [name, `${name}_host`, `${name}_target`]),
  `CFLAGS`, `CPPFLAGS`, `CXXFLAGS`, `LDFLAGS`, `GYP_DEFINES`,
  `CPATH`, `C_INCLUDE_PATH`, `CPLUS_INCLUDE_PATH`, `LIBRARY_PATH`, `PKG_CONFIG_PATH`, `SDKROOT`, `MACOSX_DEPLOYMENT_TARGET`,
  ...[`arch`, `debug`, `disturl`, `nodedir`, `runtime`, `target`, `target_arch`].map(name => `npm_config_${name}`),
];

const NODE_GYP_SCRIPT = /[\\/]node-gyp[\\/](bin[\\/])?node-gyp\.js$|[\\/]\.bin[\\/]node-gyp$/;

/** The kernel makes these files up at each read, so a digest of one would never match again. */
const KERNEL_FILE = /^\/(proc|sys)\//;

export interface BuildFindings {
  /** Why the build isn't a function of its package. Null if nothing says so. */
  rerun: string | null;
  conditions: Conditions;
  /** What it has used that can't be compared on another machine, in words. */
  trusted: Array<string>;
  /** The real paths of what it has read in other packages. */
  used: Array<PortablePath>;
  /** The real paths of what it has written, in its own package too, apart from scratch files. */
  written: Array<PortablePath>;
  /** Whether it may have written more than that. */
  hasUnseenCode: boolean;
  /** Whether node-gyp has run, whose compilers weren't watched. */
  hasCompiled: boolean;
}

function isFromNodeGyp({startedBy}: {startedBy: string | null}): boolean {
  return NODE_GYP_SCRIPT.test(startedBy ?? ``);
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

function getRealPath(access: Access, file: PortablePath): PortablePath {
  if (file.startsWith(`/dev/`))
    return file;

  return access === `replace` ? resolveParents(file) : resolveLinks(file);
}

/** Sorts the events of one build into reasons to run it again, conditions for its reuse, and things to take on trust. */
class BuildJudge {
  /** In the order in which they explain a rebuild best. */
  private readonly reasons: Record<`write` | `read` | `network` | `unseen`, Array<string>> = {write: [], read: [], network: [], unseen: []};

  private readonly used = new Set<PortablePath>();
  private readonly written = new Set<PortablePath>();
  private readonly scratchFiles = new Set<string>();
  private readonly absent = new Set<string>();
  private readonly variables = new Set<string>();
  private readonly systemFacts = new Set<string>();
  private readonly trusted = new Set<string>();
  private hasCompiled = false;

  constructor(
    private readonly project: Project,
    private readonly surroundings: Surroundings,
    private readonly ownFolders: Array<PortablePath>,
  ) {}

  add(event: ObservedEvent | AmbientEvent): void {
    switch (event.type) {
      case `file`:
        return this.addFile(event);
      case `variable`:
        return void this.variables.add(event.name);
      case `unseen`:
        return this.addUnseen(event);
      default:
        return this.addAmbient(event);
    }
  }

  conclude(): BuildFindings {
    const {project, reasons, hasCompiled} = this;

    // A variable that only says where to put a log doesn't shape the output.
    const namesScratchFile = (name: string): boolean => this.scratchFiles.has(project.configuration.env[name] ?? ``);
    const variables = [...this.variables].filter(name => !isIncidentalVariable(name) && !namesScratchFile(name));

    return {
      rerun: Object.values(reasons).flat()[0] ?? null,
      conditions: {
        places: {},
        variables: Object.fromEntries(variables.map(name => [name, digestVariable(project, name)])),
        absent: [...this.absent],
        system: Object.fromEntries([...this.systemFacts].map(name => [name, readFact(project, name)])),
      },
      trusted: [...this.trusted],
      used: [...this.used],
      written: [...this.written],
      hasUnseenCode: reasons.unseen.length > 0,
      hasCompiled,
    };
  }

  private addFile({access, path: nativePath}: Pick<FileEvent, `access` | `path`>): void {
    const askedPath = npath.toPortablePath(nativePath);
    const file = getRealPath(access, askedPath);

    const isOwn = this.ownFolders.some(folder => isInPackage(file, folder));
    const zone = isOwn ? `own` : this.surroundings.classify(access, file);

    if (isWrite(access) && zone === `neutral`) {
      this.scratchFiles.add(nativePath);
    } else if (isWrite(access)) {
      this.written.add(file);

      if (!isOwn)
        this.reasons.write.push(`it writes ${describePath(this.project, file)}`);
    } else if (zone === `tree`) {
      this.used.add(file);
    } else if (zone === `system`) {
      this.addSystemRead(access, askedPath, file);
    } else if (zone === `other`) {
      this.addOutsideRead(file);
    }
  }

  /** The fact is about the path that was asked for, since a link in it may lead elsewhere on another machine. */
  private addSystemRead(access: Access, askedPath: PortablePath, file: PortablePath): void {
    const isListing = access === `read` && xfs.existsSync(file) && xfs.statSync(file).isDirectory();

    if (isListing || KERNEL_FILE.test(file) || file.includes(`*`))
      this.trusted.add(`what is in ${npath.fromPortablePath(askedPath)}`);
    else
      this.systemFacts.add(nameFact(access === `read` ? `content` : `presence`, askedPath));
  }

  private addOutsideRead(file: PortablePath): void {
    const description = describePath(this.project, file);

    if (xfs.existsSync(file))
      this.reasons.read.push(`it reads ${description}`);
    else if (file.includes(`*`))
      this.reasons.read.push(`it looks for ${description}`);
    else
      this.absent.add(description);
  }

  private addUnseen(event: UnseenEvent): void {
    if (event.name === `node-gyp` || isFromNodeGyp(event))
      this.addCompilation();
    else if (isVersionQuery(event))
      this.addVersionQuery(event.name, event.program ?? event.name);
    else
      this.reasons.unseen.push(explainUnseen(event));
  }

  private addCompilation(): void {
    this.hasCompiled = true;
    this.trusted.add(`the headers and libraries that node-gyp used`);

    for (const name of COMPILER_VARIABLES)
      this.variables.add(name);
    for (const variable of USUAL_COMPILERS.keys())
      this.systemFacts.add(nameFact(`compiler`, variable));
    for (const folder of this.ownFolders)
      this.written.add(ppath.join(folder, `build`));
  }

  /** The program's own file is compared as any other that the build reads. What it does when it runs can't be seen. */
  private addVersionQuery(name: string, program: string): void {
    this.trusted.add(`what "${name} --version" does`);

    if (npath.isAbsolute(program))
      this.addFile({access: `read`, path: program});
    else
      this.systemFacts.add(nameFact(`program`, program));
  }

  private addAmbient(event: AmbientEvent): void {
    // Yarn gives builds no input. node-gyp only downloads Node's headers, and is named as trusted in any case.
    if (event.type === `stdin` || isFromNodeGyp(event))
      return;

    if (event.type === `network`)
      this.reasons.network.push(`it connects to ${event.host}`);
    else if (event.type === `machine`)
      this.trusted.add(`what ${event.name} tells`);
    else
      this.trusted.add(`the variables in its copy of process.env`);
  }
}

/** Sorts out what a build was seen to do. `ownFolders` are the real paths of its package. */
export function judgeBuild(
  project: Project,
  surroundings: Surroundings,
  ownFolders: Array<PortablePath>,
  events: Array<ObservedEvent | AmbientEvent>,
): BuildFindings {
  const judge = new BuildJudge(project, surroundings, ownFolders);

  for (const event of events)
    judge.add(event);

  return judge.conclude();
}
