import {miscUtils, type Project, type Workspace} from '@yarnpkg/core';

import {checkFieldType} from './check';
import {describe, type Description} from './entry';
import {listWrittenEntries} from './keys';

/** Answers a planner's questions about which names a project has. A large plan asks each of them many times. */
export class Catalog {
  private readonly descriptions = new Map<Workspace, Map<string, Description | null>>();
  private readonly knownNames = new Map<string, boolean>();

  constructor(private readonly project: Project) {}

  describe(workspace: Workspace, name: string): Description | null {
    const known = miscUtils.getMapWithDefault(this.descriptions, workspace);

    if (!known.has(name)) {
      checkFieldType(this.project.topLevelWorkspace);
      checkFieldType(workspace);
      known.set(name, describe(workspace, name));
    }

    return known.get(name)!;
  }

  /** Whether the name can be asked for in this workspace. */
  has(workspace: Workspace, name: string): boolean {
    return workspace.manifest.scripts.has(name) || this.describe(workspace, name)?.meta.group === true;
  }

  /** Whether the name leads to anything here. A workspace that lacks the script still passes its `dependsOn` on. */
  takesPart(workspace: Workspace, name: string): boolean {
    return workspace.manifest.scripts.has(name) || Boolean(this.describe(workspace, name)?.meta.dependsOn?.length);
  }

  /** Whether any workspace has a script of this name, or an entry that spells it out. If not, it's a slip. */
  isKnown(name: string): boolean {
    const {workspaces} = this.project;

    return miscUtils.getFactoryWithDefault(this.knownNames, name, () => {
      return workspaces.some(({manifest}) => manifest.scripts.has(name))
        || workspaces.some(workspace => listWrittenEntries(workspace).some(entry => entry.name === name));
    });
  }

  listAllNames(): Set<string> {
    return new Set(this.project.workspaces.flatMap(({manifest}) => [...manifest.scripts.keys()]));
  }
}
