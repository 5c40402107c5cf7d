import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {makePaint, type Paint} from '@yarn-skein/core/output/colors';
import {npath} from '@yarnpkg/fslib';
import {Option} from 'clipanion';

import {listDefined, listKnown, select, type Target} from '../client/selection';
import {ProjectHome} from '../state/ProjectHome';
import type {ScriptRecord} from '../state/records';

/** What the `bg` commands share: which scripts they apply to. */
export abstract class BgSubcommand extends Subcommand {
  all = Option.Boolean(`-A,--all`, false, {description: `Apply to every workspace`});
  names = Option.Rest({name: `name`});

  protected get home(): ProjectHome {
    return new ProjectHome(npath.fromPortablePath(this.project.cwd));
  }

  protected get paint(): Paint {
    return makePaint(this.project.configuration, this.context.stdout);
  }

  protected select<T extends Target>(candidates: Array<T>): Array<T> {
    return select(candidates, this.names, {workspace: this.workspace, all: this.all, origin: `yarn ${this.path.join(` `)}`});
  }

  /** Also considers the scripts that run but are no longer defined. */
  protected selectKnown(records: Array<ScriptRecord>): Array<Target> {
    return this.select(listKnown(this.project, this.workspace, records));
  }

  protected explainEmptySelection(): string {
    if (this.names.length > 0)
      return `Every background script is excluded.`;

    return listDefined(this.project, null).length > 0
      ? `${getWorkspaceName(this.workspace)} has no background scripts, but other workspaces do. Add -A to include them.`
      : `There are no background scripts. Add them to the "backgroundScripts" field of package.json.`;
  }
}
