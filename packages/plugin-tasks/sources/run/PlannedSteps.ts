import {locateField} from '@yarn-skein/core/config/fields';
import {reachableFrom, sortTopologically} from '@yarn-skein/core/graph/traverse';
import type {PlannedStep} from '@yarn-skein/core/run/plannedSteps';
import {npath, ppath} from '@yarnpkg/fslib';

import {locateSource} from '../meta/entry';
import {findRecipients} from '../plan/arguments';
import {parseLiteralArguments} from '../plan/stepText';
import {getChildren, getOwnChildren, type TaskPlan, type PlanCommand, type PlanNode} from '../plan/types';

function isCommand(node: PlanNode): node is PlanCommand {
  return node.kind === `command`;
}

/** The commands of a plan, and each one as other plugins see it. */
export class PlannedSteps {
  /** In the order in which they are written. */
  readonly commands: Array<PlanCommand>;
  readonly hasDescribedStep: boolean;

  /** The nodes that the command line's arguments reach. */
  readonly recipients: Set<PlanNode>;

  private readonly askedFor: Set<PlanNode>;
  private readonly views = new Map<PlanCommand, PlannedStep>();
  private attachedPrerequisites?: Set<PlanNode>;

  constructor(readonly plan: TaskPlan, private readonly args: Array<string>) {
    this.commands = sortTopologically<PlanNode>([plan.root], getChildren).order.filter(isCommand);
    this.hasDescribedStep = this.commands.some(({description}) => description !== null);
    this.recipients = findRecipients(plan.root);
    this.askedFor = reachableFrom<PlanNode>([plan.root], getOwnChildren);
  }

  /** Whether nothing but a `dependsOn` leads to the command. */
  isOnlyPrerequisite(command: PlanCommand): boolean {
    return !this.askedFor.has(command);
  }

  view(command: PlanCommand): PlannedStep {
    if (!this.views.has(command))
      this.views.set(command, this.makeView(command));

    return this.views.get(command)!;
  }

  private makeView(node: PlanCommand): PlannedStep {
    const {workspace, name, label, command, env, description} = node;

    const ownArgs = node.assignments.length > 0 ? null : parseLiteralArguments(node.argumentText);
    const listDependencies = (): Array<PlannedStep> => this.listDependencies(node).map(other => this.view(other));

    let dependencies: Array<PlannedStep> | undefined;

    return {
      workspace, name, label, command, env,
      args: ownArgs && [...ownArgs, ...this.recipients.has(node) ? this.args : []],
      cwd: ppath.resolve(workspace.cwd, npath.toPortablePath(node.cwd?.path ?? `.`)),
      meta: description?.meta ?? null,
      isOmitted: false,
      locate: field => description?.sources[field] ? locateSource(description.sources[field]) : locateField(workspace, name),
      get dependencies() {
        return dependencies ??= listDependencies();
      },
    };
  }

  /** It stops at the prerequisites of another command, which are that command's dependencies. */
  private listDependencies({prerequisites}: PlanCommand): Array<PlanCommand> {
    const attached = this.attachedPrerequisites ??= new Set(this.commands.flatMap(command => command.prerequisites));
    return [...reachableFrom(prerequisites, node => getChildren(node).filter(child => !attached.has(child)))].filter(isCommand);
  }
}
