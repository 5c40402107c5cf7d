import {type ArchiveEntry, listEntries, type Part} from '@yarn-skein/core/cache/archive/entries';
import {listAncestors, toProjectPath} from '@yarn-skein/core/files/portable';
import {Observer} from '@yarn-skein/core/observer/Observer';
import {type BuildDirective, BuildDirectiveType, type Package, type Project, structUtils} from '@yarnpkg/core';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import type {BuildRecord, Conditions} from '../format';
import {listChanges} from '../tree/changes';
import {isInPackage} from '../tree/folders';
import {copy} from '../tree/moveFiles';
import type {SharedFiles} from '../tree/SharedFiles';

import {hasConditions} from './conditions';
import {searchOutput} from './heldPlaces';
import {type BuildFindings, judgeBuild} from './judgeBuild';
import {resolveLinks, resolveParents} from './realPaths';
import type {Surroundings} from './Surroundings';

type Stage = `unbuilt` | `built`;

/** The build of one package, with copies of the package from before it and after it. */
export class WatchedBuild {
  readonly name: string;
  readonly realFolders: Array<PortablePath>;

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
  private trusted: Array<string> = [];
  private sharedFiles: SharedFiles | null = null;

  /** @param scratch A folder for the copies, which needn't exist yet. */
  constructor(
    private readonly project: Project,
    readonly pkg: Package,
    readonly folders: Array<PortablePath>,
    private readonly directives: Array<BuildDirective>,
    private readonly scratch: PortablePath,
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

  owns(file: PortablePath): boolean {
    return this.folders.some(folder => isInPackage(file, folder));
  }

  getObserver(): Observer {
    return this.observer ??= new Observer(this.project.configuration);
  }

  observe(env: NodeJS.ProcessEnv): void {
    this.getObserver().addTo(env);
    this.isObserved = true;
  }

  /** Call it between linking and building. It throws if another project has edited a file of the package. */
  keepUnbuiltCopy(sharedFiles: SharedFiles | null): void {
    this.sharedFiles = sharedFiles;
    this.keepCopy(`unbuilt`);

    const edited = this.findEditedSharedFile(`unbuilt`);
    if (edited !== undefined)
      throw sharedFiles!.explainEdit(edited);
  }

  /** What the package held in one of its folders, under a name in an archive. The first entry is the folder itself. */
  listCopy(stage: Stage, folder: PortablePath, name: string): Array<ArchiveEntry> {
    return listEntries([{name, path: this.getCopy(stage, folder)}]);
  }

  listChanges(time: number): Array<PortablePath> {
    const parts = this.folders.map((folder): Part => ({name: ``, path: folder, includes: file => isInPackage(file, folder)}));
    return listChanges(parts, time);
  }

  /** Call it as soon as the build has ended, before any other script can touch its output. */
  finish(surroundings: Surroundings, linkedAt: number): BuildFindings {
    const observer = this.getObserver();
    if (!this.isObserved)
      this.requireRerun(`it couldn't be watched`);

    // Yarn runs the implicit `node-gyp rebuild` without calling the hook around scripts, so it hasn't been noted yet.
    for (const {script} of this.directives.filter(({type}) => type === BuildDirectiveType.SHELLCODE))
      observer.noteCommand(script, npath.fromPortablePath(this.folders[0]), {});

    const events = [...observer.collect(), ...observer.collectAmbient()];
    const findings = this.findings = judgeBuild(this.project, surroundings, this.realFolders, events);

    if (findings.rerun !== null)
      this.requireRerun(findings.rerun);

    if (this.isReusable)
      this.takeOutput(findings, this.listChanges(linkedAt));

    return findings;
  }

  toRecord(): BuildRecord {
    const {name, directives, rerun, conditions, trusted, addsBinaries} = this;
    const hasUnbuiltCopy = this.isReusable && this.hasOutput && hasConditions(conditions);

    return {name, directives, rerun, conditions, trusted, hasUnbuiltCopy, addsBinaries};
  }

  private takeOutput(findings: BuildFindings, output: Array<PortablePath>): void {
    const [folder] = this.folders;
    const unbuilt = this.getCopy(`unbuilt`, folder);
    const {places, compressedFiles} = searchOutput(this.project, output);

    this.hasOutput = output.length > 0;
    this.hasUnexplainedOutput = !this.explains(findings.written, output);
    this.conditions = {...findings.conditions, places};
    this.addsBinaries = [...this.pkg.bin.values()].some(file => !xfs.existsSync(ppath.join(unbuilt, file)));

    const unsearched = compressedFiles.slice(0, 1).map(file => `that compressed output such as ${ppath.basename(file)} holds no path`);
    this.trusted = [...findings.trusted, ...unsearched];

    if (!this.hasOutput)
      return;

    this.keepCopy(`built`);

    // There is no telling whether the build has made the edit, or another project has.
    const edited = this.findEditedSharedFile(`built`);
    if (edited !== undefined)
      this.requireRerun(`${toProjectPath(folder, edited)} was edited through a hard link`);
  }

  private keepCopy(stage: Stage): void {
    for (const folder of this.folders)
      copy(folder, this.getCopy(stage, folder), file => isInPackage(file, folder));
  }

  /** Only looks at the files that came with the package, since a build may make hard links of its own. */
  private findEditedSharedFile(stage: Stage): PortablePath | undefined {
    const {sharedFiles} = this;
    if (sharedFiles === null)
      return undefined;

    for (const folder of this.folders) {
      for (const {file: copiedFile, type} of this.listCopy(stage, folder, ``)) {
        const name = ppath.relative(this.getCopy(stage, folder), copiedFile);
        const isOriginal = type === `File` && xfs.existsSync(ppath.join(this.getCopy(`unbuilt`, folder), name));

        if (isOriginal && !sharedFiles.isIntactCopy(ppath.join(folder, name), copiedFile))
          return ppath.join(folder, name);
      }
    }

    return undefined;
  }

  /** A write also changes the folders above it, and a folder may be copied or moved with all that it holds. */
  private explains(written: Array<PortablePath>, output: Array<PortablePath>): boolean {
    const [targets, parents] = [new Set(written), new Set(written.flatMap(listAncestors))];
    return output.map(resolveParents).every(file => parents.has(file) || listAncestors(file).some(folder => targets.has(folder)));
  }

  private getCopy(stage: Stage, folder: PortablePath): PortablePath {
    return ppath.join(this.scratch, `${stage}-${this.folders.indexOf(folder)}`);
  }
}
