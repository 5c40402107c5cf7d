import {type ArchiveEntry, listEntries, type Part} from '@yarn-skein/core/cache/archive/entries';
import {Observer} from '@yarn-skein/core/observer/Observer';
import {listAncestors} from '@yarn-skein/install-state/internal/files';
import {type BuildDirective, BuildDirectiveType, type Package, type Project, structUtils} from '@yarnpkg/core';
import fs from 'fs';
import path from 'path';

import type {BuildRecord, Conditions} from '../format';
import {listChanges} from '../tree/changes';
import {isInPackage} from '../tree/folders';
import {copy} from '../tree/moveFiles';

import {findHeldPlaces, hasConditions} from './conditions';
import {type BuildFindings, judgeBuild} from './judgeBuild';
import {resolveLinks, resolveParents, type Surroundings} from './Surroundings';

type Stage = `unbuilt` | `built`;

/** The build of one package, with copies of the package from before it and after it. */
export class WatchedBuild {
  readonly name: string;
  readonly realFolders: Array<string>;

  /** Null until it has ended. */
  findings: BuildFindings | null = null;
  conditions: Conditions = {places: {}, variables: {}, absent: []};
  /** Whether it has changed anything in its package. */
  hasOutput = false;
  /** Whether something in its package has changed that it wasn't seen to write. */
  hasUnexplainedOutput = false;

  private rerun: string | null = null;
  private observer: Observer | null = null;
  private isObserved = false;
  private addsBinaries = false;

  /** @param scratch A folder for the copies, which needn't exist yet. */
  constructor(
    private readonly project: Project,
    readonly pkg: Package,
    readonly folders: Array<string>,
    private readonly directives: Array<BuildDirective>,
    private readonly scratch: string,
  ) {
    this.name = structUtils.stringifyIdent(pkg);
    this.realFolders = folders.map(resolveLinks);
  }

  get isReusable(): boolean {
    return this.rerun === null;
  }

  /** The first reason is the one that users are told. */
  requireRerun(reason: string): void {
    this.rerun ??= reason;
  }

  owns(file: string): boolean {
    return this.folders.some(folder => isInPackage(file, folder));
  }

  getObserver(): Observer {
    return this.observer ??= new Observer(this.project.configuration);
  }

  observe(env: NodeJS.ProcessEnv): void {
    this.getObserver().addTo(env);
    this.isObserved = true;
  }

  keepCopy(stage: Stage): void {
    for (const folder of this.folders)
      copy(folder, this.getCopy(stage, folder), file => isInPackage(file, folder));
  }

  /** What the package held in one of its folders, under a name in an archive. The first entry is the folder itself. */
  listCopy(stage: Stage, folder: string, name: string): Array<ArchiveEntry> {
    return listEntries([{name, path: this.getCopy(stage, folder)}]);
  }

  listChanges(time: number): Array<string> {
    const parts = this.folders.map((folder): Part => ({name: ``, path: folder, includes: file => isInPackage(file, folder)}));
    return listChanges(parts, time);
  }

  /** Call it as soon as the build has ended, before any other script can touch its output. */
  finish(surroundings: Surroundings, linkedAt: number): BuildFindings {
    const observer = this.getObserver();
    if (!this.isObserved)
      this.requireRerun(`it couldn't be watched`);

    // Yarn has no hook around these, and they are only ever `node-gyp rebuild`.
    for (const {script} of this.directives.filter(({type}) => type === BuildDirectiveType.SHELLCODE))
      observer.noteCommand(script, this.folders[0], {});

    const findings = this.findings = judgeBuild(this.project, surroundings, this.realFolders, observer.collect());
    if (findings.rerun !== null)
      this.requireRerun(findings.rerun);

    if (this.isReusable) {
      const output = this.listChanges(linkedAt);
      const unbuilt = this.getCopy(`unbuilt`, this.folders[0]);

      this.hasOutput = output.length > 0;
      this.hasUnexplainedOutput = !this.explains(findings.written, output);
      this.conditions = {...findings.conditions, places: findHeldPlaces(this.project, output)};
      this.addsBinaries = [...this.pkg.bin.values()].some(file => !fs.existsSync(path.join(unbuilt, file)));

      if (this.hasOutput)
        this.keepCopy(`built`);
    }

    return findings;
  }

  toRecord(): BuildRecord {
    const {name, directives, rerun, conditions, addsBinaries} = this;
    const hasUnbuiltCopy = this.isReusable && this.hasOutput && hasConditions(conditions);

    return {name, directives, rerun, conditions, hasUnbuiltCopy, addsBinaries};
  }

  /** A write also changes the folders above it, and a folder may be copied or moved with all that it holds. */
  private explains(written: Array<string>, output: Array<string>): boolean {
    const [targets, parents] = [new Set(written), new Set(written.flatMap(listAncestors))];
    return output.map(resolveParents).every(file => parents.has(file) || listAncestors(file).some(folder => targets.has(folder)));
  }

  private getCopy(stage: Stage, folder: string): string {
    return path.join(this.scratch, `${stage}-${this.folders.indexOf(folder)}`);
  }
}
