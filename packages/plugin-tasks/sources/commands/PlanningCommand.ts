import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {withSelectorFlags} from '@yarn-skein/core/selection/selectorFlags';
import {Option} from 'clipanion';

/** What the commands that make a plan have in common. */
export abstract class PlanningCommand extends withSelectorFlags(Subcommand) {
  serial = Option.Boolean(`-s,--serial`, false, {description: `Run the names in order`});
  only = Option.Boolean(`--only`, false, {description: `Leave \`dependsOn\` out`});
}
