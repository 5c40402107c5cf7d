import {SkeinError} from '@yarn-skein/core/errors';
import {type ResolutionOptions, ResolutionPasses} from '@yarn-skein/core/seams/resolution';
import {type Manifest, MessageName, type Package, type Project} from '@yarnpkg/core';

import type {Rules} from '../policy/Rules';
import {LockedRanges} from '../ranges/LockedRanges';
import type {Dependencies} from '../sharing/inherit';

import type {VersionSearch} from './Offers';
import {PeerPlan, type PeerPlanOptions} from './PeerPlan';
import {PeerResolver} from './PeerResolver';
import {PeerTree} from './PeerTree';
import type {Choices} from './VersionChooser';

const MAX_PASSES = 100;
const MAX_ROUNDS = 5;

/** What `yarn workspaces focus` needs to know of the whole project, from before it has emptied the other manifests. */
export interface FocusContext {
  isProduction: boolean;
  rootDependencies: Dependencies;
  choices?: Choices;
}

export interface PeerPolicy {
  rules: Rules | null;
  relays: PeerPlanOptions[`relays`];
  focus?: FocusContext;
  /** Whether to take a locked `*` as it is, without opening the package to see what it wrote. That keeps scripts quick to start. */
  trustsLockfile?: boolean;
}

/** A resolved project in which no more peers have to be added. */
export interface SettledPeers {
  plan: PeerPlan;
  tree: PeerTree;
  resolver: PeerResolver;
}

/** An install hands all its options on to the resolution. */
export type PeerResolutionOptions = ResolutionOptions & {immutable?: boolean};

/** The packages that some descriptor resolves to. `yarn up -R` drops resolutions and leaves their packages, which mustn't count. */
function listLocked({storedResolutions, originalPackages}: Pick<Project, `storedResolutions` | `originalPackages`>): Array<Package> {
  return [...new Set(storedResolutions.values())].flatMap(locatorHash => originalPackages.get(locatorHash) ?? []);
}

function areSame(first: Array<Package>, second: Array<Package>): boolean {
  return first.length === second.length && new Set([...first, ...second].map(({locatorHash}) => locatorHash)).size === first.length;
}

/** Resolves a project until its peers are settled. That takes a single pass unless something has to be added. */
export class PeerResolution {
  readonly resolver: PeerResolver;
  readonly passes: ResolutionPasses;
  readonly lockedRanges: LockedRanges;

  private locked: Array<Package> | null = null;
  private isFirstRound = true;

  constructor(private readonly project: Project, private readonly options: PeerResolutionOptions, private readonly policy: PeerPolicy) {
    this.resolver = new PeerResolver(project, options);
    this.passes = new ResolutionPasses(project, {...options, resolver: this.resolver});

    this.lockedRanges = new LockedRanges(project, {
      readPeers: policy.trustsLockfile ? null : pkg => this.readPeers(pkg),
      mayInstall: !options.lockfileOnly && !options.immutable,
    });
  }

  /** Null if nothing calls for a look at the peers. */
  async settle(): Promise<SettledPeers | null> {
    for (let round = 1; ; round++) {
      const settled = await this.settleOnce();

      // Which versions are installed automatically depends on what is locked. So that the next install
      // agrees with this one, it's done again with the new lockfile until that stays the same.
      const isFinal = this.options.lockfileOnly || this.policy.focus !== undefined || round === MAX_ROUNDS;
      if (isFinal || !settled?.plan.autoInstaller.choices.size || areSame(this.locked!, listLocked(this.project)))
        return settled;

      this.locked = listLocked(this.project);
      this.isFirstRound = false;
    }
  }

  async getVersionSearch(): Promise<VersionSearch> {
    const {resolver, options: {lockfileOnly, immutable}} = this;

    return {
      locked: this.locked ??= listLocked(this.passes.initial),
      resolveOptions: lockfileOnly ? null : await resolver.archives.getResolveOptions(resolver.base),
      // A version that was published since mustn't fail an install that has to keep to the lockfile.
      mayImprove: this.isFirstRound && !immutable && this.policy.focus === undefined,
    };
  }

  /** The archive of a package for another platform isn't in the cache, and mustn't get there. */
  private async readPeers(pkg: Package): Promise<Manifest | Package> {
    const {archives, base} = this.resolver;

    return pkg.conditions && !this.options.lockfileOnly
      ? await base.resolve(pkg, await archives.getResolveOptions(base))
      : await archives.readManifest(pkg);
  }

  private async settleOnce(): Promise<SettledPeers | null> {
    const {rules, relays, focus} = this.policy;

    const options: PeerPlanOptions = {
      rules,
      relays,
      isProduction: focus?.isProduction ?? false,
      choices: focus?.choices,
      rootDependencies: await this.getRootDependencies(),
      lockedRanges: this.lockedRanges,
    };

    const plan = new PeerPlan(this.project, options);

    try {
      return await this.carryOut(plan);
    } catch (error) {
      // Yarn can't always cope with a cycle of packages that all have peers, and relaying one may have made such a cycle.
      if ((error as SkeinError).reportCode !== MessageName.STACK_OVERFLOW_RESOLUTION || plan.relayed.length === 0)
        throw error;

      return await this.carryOut(new PeerPlan(this.project, {...options, relays: `none`}));
    }
  }

  private async carryOut(plan: PeerPlan): Promise<SettledPeers | null> {
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      await this.passes.run((original, prepareAsUsual) => plan.prepare(original, prepareAsUsual));

      if (plan.isIdle && this.policy.relays !== `all`)
        return null;

      const tree = new PeerTree(this.project);
      if (!await plan.revise(tree, await this.getVersionSearch()))
        return {plan, tree, resolver: this.resolver};
    }

    const problem = `Peer dependencies lead to further ones more than ${MAX_PASSES} times over.`;
    throw new SkeinError(`${problem} List some of them in package.json.`, MessageName.RESOLUTION_FAILED);
  }

  private async getRootDependencies(): Promise<Dependencies | null> {
    const {project, resolver, options: {lockfileOnly, report}} = this;
    if (!project.configuration.get(`resolvePeersFromWorkspaceRoot`))
      return null;

    if (this.policy.focus !== undefined)
      return this.policy.focus.rootDependencies;

    const {anchoredLocator} = project.topLevelWorkspace;
    const locked = lockfileOnly ? project.originalPackages.get(anchoredLocator.locatorHash) : undefined;
    const root = locked ?? await resolver.resolve(anchoredLocator, {project, resolver, report});

    return root.dependencies;
  }
}
