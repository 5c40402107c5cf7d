import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {listAncestors} from '@yarn-skein/core/files/portable';
import {makePaint, type Paint} from '@yarn-skein/core/output/colors';
import {Filename, npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {Option} from 'clipanion';

import {listRecorded, selectRecorded} from '../client/recordedTargets';
import {listDefined, listKnown, select, type Target} from '../client/selection';
import {ProjectHome} from '../shared/state/ProjectHome';
import {isActive, type ScriptRecord} from '../shared/state/records';

function findUpwards(start: PortablePath, name: string): PortablePath | null {
  return listAncestors(start).find(folder => xfs.existsSync(ppath.join(folder, name as PortablePath))) ?? null;
}

/** What the `bg` commands share: which scripts they apply to. */
export abstract class BgSubcommand extends Subcommand {
  all = Option.Boolean(`-A,--all`, false, {description: `Apply to every workspace`});
  names = Option.Rest({name: `name`});

  /** False in a command whose project is optional, when a manifest or the lockfile is broken. */
  protected get hasProject(): boolean {
    return this.projectError === null;
  }

  protected get home(): ProjectHome {
    return new ProjectHome(npath.fromPortablePath(this.root));
  }

  protected get paint(): Paint {
    return makePaint(this.configuration, this.context.stdout);
  }

  private get root(): PortablePath {
    if (this.hasProject)
      return this.project.cwd;

    // The nearest of the two: without its lockfile, Yarn may take a folder further up for the project.
    const folders = [findUpwards(this.context.cwd, `.yarn/bg`), this.configuration.projectCwd].filter(folder => folder !== null);
    if (folders.length === 0)
      throw this.projectError;

    return folders.sort((a, b) => b.length - a.length)[0];
  }

  private get workspacePath(): string {
    const folder = findUpwards(this.context.cwd, Filename.manifest);
    return (folder && ppath.contains(this.root, folder)) || `.`;
  }

  private get origin(): string {
    return `yarn ${this.path.join(` `)}`;
  }

  protected select<T extends Target>(candidates: Array<T>): Array<T> {
    return select(candidates, this.names, {workspace: this.workspace, all: this.all, origin: this.origin});
  }

  /** Also considers the scripts that run but are no longer defined. */
  protected selectKnown(records: Array<ScriptRecord>): Array<Target> {
    return this.hasProject
      ? this.select(this.listKnown(records))
      : selectRecorded(this.listKnown(records), this.names, {workspacePath: this.workspacePath, all: this.all, origin: this.origin});
  }

  /** What a user should know beside the answer of `stop`, `status` or `logs`, for stderr. */
  protected formatNotices(records: Array<ScriptRecord>, selected: Array<Target>): string {
    const unselected = this.listKnown(records).filter(({id}) => !selected.some(target => target.id === id));
    const active = unselected.filter(({id}) => records.some(record => record.id === id && (isActive(record) || record.supervised)));
    const elsewhere = this.all || this.names.length > 0 ? [] : active.map(({label}) => label);

    const notices = [];

    if (this.projectError !== null) {
      const [reason] = this.projectError.message.split(`\n`);
      notices.push(`The project can't be loaded, so only scripts that have been started are known: ${reason}`);
    }

    if (elsewhere.length > 0)
      notices.push(`Running in other workspaces: ${elsewhere.join(`, `)}. Add -A to include ${elsewhere.length > 1 ? `them` : `it`}.`);
    else if (selected.length === 0)
      notices.push(this.explainEmptySelection());

    return notices.map(notice => `${notice}\n`).join(``);
  }

  protected explainEmptySelection(): string {
    if (this.names.length > 0)
      return `Every background script is excluded.`;
    if (!this.hasProject)
      return `No background script has been started here.`;

    return listDefined(this.project, null).length > 0
      ? `${getWorkspaceName(this.workspace)} has no background scripts, but other workspaces do. Add -A to include them.`
      : `There are no background scripts. Add them to the "backgroundScripts" field of package.json.`;
  }

  private listKnown(records: Array<ScriptRecord>): Array<Target> {
    return this.hasProject ? listKnown(this.project, this.workspace, records) : listRecorded(records, this.workspacePath);
  }
}
