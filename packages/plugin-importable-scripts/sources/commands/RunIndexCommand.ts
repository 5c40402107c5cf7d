import {Configuration, Project} from '@yarnpkg/core';
import {RunIndexCommand as StockRunIndexCommand} from '@yarnpkg/plugin-essentials';

import {getImport} from '../ScriptsImport';

/** Bare `yarn run`, which lists the scripts. */
export class RunIndexCommand extends StockRunIndexCommand {
  async execute(): Promise<0 | 1> {
    const configuration = await Configuration.find(this.context.cwd, this.context.plugins);
    const {workspace} = await Project.find(configuration, this.context.cwd);

    const source = workspace && getImport(workspace);
    if (source === null)
      return await super.execute();

    const {listScripts} = await import(`../listScripts`);
    return await listScripts(source, this.context.stdout, this.json);
  }
}
