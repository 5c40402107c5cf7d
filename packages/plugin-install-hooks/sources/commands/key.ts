import {describeFocus} from '@yarn-skein/core/install/focus';
import {getRoot} from '@yarn-skein/core/install/recipe';
import {Command, Option} from 'clipanion';

import {explainKey} from '../cache/explainKey';
import {digestKeyInputs, readKeyInputs} from '../cache/key';

import {VariantSubcommand} from './VariantSubcommand';

export class KeyCommand extends VariantSubcommand {
  static paths = [[`install-cache`, `key`]];

  static usage = Command.Usage({
    description: `print the key of the tree that an install would make`,
    details: `The key covers all that shapes the tree on this machine. It needs no install and no \`installCache\` setting.`,
    examples: [
      [`The key of \`yarn install\``, `$0 install-cache key`],
      [`The key of \`yarn workspaces focus api --production\``, `$0 install-cache key --focus api --production`],
      [`What is in the key, to compare with another machine`, `$0 install-cache key --explain`],
    ],
  });

  explain = Option.Boolean(`--explain`, false, {description: `Print each part of the key on a line of its own`});

  async execute(): Promise<number> {
    const {project} = this;
    const {selection, mode} = this.parseVariant();

    const inputs = await readKeyInputs(project, {focus: selection && describeFocus(project, selection), mode});

    this.context.stdout.write(this.explain ? explainKey(getRoot(project), inputs) : `${digestKeyInputs(inputs)}\n`);
    return 0;
  }
}
