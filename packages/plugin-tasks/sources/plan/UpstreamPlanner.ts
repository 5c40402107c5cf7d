import {formatReference, getWorkspaceDependencies} from '@yarn-skein/core/config/workspaces';
import {nearestAccepted} from '@yarn-skein/core/graph/traverse';

import type {NamePlanner} from './NamePlanner';
import {type PlanContext, moveTo} from './PlanContext';
import type {PlanDraft} from './PlanDraft';
import type {UpstreamStep} from './resolveStep';
import type {PlanNode} from './types';

/** Plans the steps `^build` and `^#build`, which stand for a script in the workspaces that one depends on. */
export class UpstreamPlanner {
  constructor(private readonly draft: PlanDraft, private readonly names: NamePlanner) {}

  async planStep({workspaces, name, isDirect}: UpstreamStep, context: PlanContext): Promise<PlanNode> {
    if (isDirect) {
      const dependencies = new Set(workspaces.flatMap(workspace => getWorkspaceDependencies(workspace)));
      const owners = [...dependencies].filter(workspace => this.draft.catalog.takesPart(workspace, name));

      return await this.names.planTargets(owners.map(workspace => ({workspace, name})), context);
    }

    const children: Array<PlanNode> = [];
    for (const workspace of workspaces)
      children.push(await this.planUpstream(name, moveTo(workspace, context)));

    return children.length === 1 ? children[0] : {kind: `parallel`, children};
  }

  /** `^build`: each dependency's `build`, after those of its own dependencies. */
  private planUpstream(name: string, context: PlanContext): Promise<PlanNode> {
    return this.draft.once(`^${name}`, context, async () => {
      const children: Array<PlanNode> = [];

      const {catalog} = this.draft;
      const nearest = nearestAccepted(context.workspace, getWorkspaceDependencies, other => catalog.takesPart(other, name));

      for (const workspace of nearest)
        children.push(await this.planAfterUpstream(name, moveTo(workspace, context)));

      return {kind: `parallel`, children};
    });
  }

  private planAfterUpstream(name: string, context: PlanContext): Promise<PlanNode> {
    // A script whose own `dependsOn` has `^build` is in order already. Ordering it here too would hold up its other prerequisites.
    if (this.draft.catalog.describe(context.workspace, name)?.meta.dependsOn?.includes(`^${name}`))
      return this.names.planName(name, context);

    return this.draft.share(`${formatReference(null, context.workspace, name)} after ^`, context, async () => {
      const upstream = await this.planUpstream(name, context);
      const own = await this.names.planName(name, {...context, history: context.history.followedBy(upstream, {isImplied: true})});

      return {kind: `serial`, children: [upstream, own]};
    });
  }
}
