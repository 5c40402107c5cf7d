import {
  type Descriptor, type DescriptorHash, type Hooks, type Manifest, type Project, type Resolver, structUtils, ThrowReport,
} from '@yarnpkg/core';

import {Archives} from '../resolution/Archives';

import type {PublishedReader} from './SourceLoader';

/** Reads the virtual dependencies that aren't on disk, at the versions that the lockfile holds. */
export class PublishedSources implements PublishedReader {
  /** What the lockfile has to keep, although nothing depends on it. */
  readonly pins = new Map<DescriptorHash, Descriptor>();

  private readonly manifests = new Map<DescriptorHash, Promise<Manifest>>();

  /** @param archives Null only collects the pins. */
  constructor(private readonly project: Project, private readonly resolver: Resolver, private readonly archives: Archives | null) {}

  static outsideInstall(project: Project): PublishedSources {
    return new PublishedSources(project, project.configuration.makeResolver(), new Archives(project));
  }

  async read(written: Descriptor): Promise<Manifest | null> {
    const {project, resolver, archives} = this;
    const {configuration, topLevelWorkspace: {anchoredLocator}} = project;

    const resolveOptions = {project, resolver, report: new ThrowReport()};
    const normalized = configuration.normalizeDependency(written);

    // This is where catalogs and `resolutions` apply.
    const descriptor = await configuration.reduceHook(
      (hooks: Hooks) => hooks.reduceDependency, normalized, project, anchoredLocator, normalized, {resolver, resolveOptions},
    );

    // A patch, for one, can't be resolved before the package that it applies to has been.
    const needsOthers = (): boolean => Object.keys(resolver.getResolutionDependencies(descriptor, resolveOptions)).length > 0;

    if (!resolver.supportsDescriptor(descriptor, resolveOptions) || needsOthers())
      throw new Error(`expected a workspace, a "file:" folder or a registry range, but got "${descriptor.range}".`);

    this.pins.set(descriptor.descriptorHash, descriptor);

    if (archives !== null && !this.manifests.has(descriptor.descriptorHash))
      this.manifests.set(descriptor.descriptorHash, this.fetch(descriptor, archives));

    return await this.manifests.get(descriptor.descriptorHash) ?? null;
  }

  private async fetch(descriptor: Descriptor, archives: Archives): Promise<Manifest> {
    const {project, resolver} = this;

    const locked = project.originalPackages.get(project.storedResolutions.get(descriptor.descriptorHash)!);
    const [locator] = locked ? [locked] : await resolver.getCandidates(descriptor, {}, await archives.getResolveOptions(resolver));

    if (!locator)
      throw new Error(`no version matches ${structUtils.stringifyDescriptor(descriptor)}.`);

    return await archives.readManifest(locator);
  }
}
