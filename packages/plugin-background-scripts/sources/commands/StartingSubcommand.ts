import {SkeinError} from '@yarn-skein/core/errors';

import {type DefinedTarget, listDefined} from '../client/selection';
import {readScriptNames, startsByDefault} from '../definition';

import {BgSubcommand} from './BgSubcommand';

/** What `start`, `restart` and `up` share. */
export abstract class StartingSubcommand extends BgSubcommand {
  get scriptNames(): Array<string> {
    return this.names;
  }

  /** @param exempt The ids of scripts that count even if they have `autoStart: false`. */
  protected selectToStart(exempt: Array<string> = []): Array<DefinedTarget> {
    const {project, workspace} = this;

    // Says so if a field is of the wrong type, which would otherwise look like an empty one.
    (this.all ? project.workspaces : [workspace]).forEach(readScriptNames);

    const selected = this.select(listDefined(project, workspace));
    if (selected.length === 0)
      throw new SkeinError(this.explainEmptySelection());

    if (this.names.some(name => !name.startsWith(`!`)))
      return selected;

    const targets = selected.filter(target => startsByDefault(target.workspace, target.name) || exempt.includes(target.id));
    if (targets.length > 0)
      return targets;

    const labels = selected.map(({label}) => label);
    throw new SkeinError(`Every background script has "autoStart": false. Name those to start: ${labels.join(`, `)}.`);
  }
}
