import {
  Cache, type FetchOptions, type Locator, type LocatorHash, Manifest, miscUtils, type Project, type Report, type ResolveOptions,
  type Resolver, ThrowReport,
} from '@yarnpkg/core';

/** Reads a package's own package.json. Yarn keeps only a few fields of what the registry says about it. */
export class Archives {
  private readonly downloaded = new Set<LocatorHash>();

  private fetchOptions?: Promise<FetchOptions>;

  constructor(private readonly project: Project, private readonly cache?: Cache) {}

  async getResolveOptions(resolver: Resolver): Promise<ResolveOptions> {
    const fetchOptions = await this.getFetchOptions();
    return {project: this.project, report: fetchOptions.report, resolver, fetchOptions};
  }

  async readManifest(locator: Locator): Promise<Manifest> {
    const options = await this.getFetchOptions();
    const {packageFs, prefixPath, releaseFs, checksum} = await options.fetcher.fetch(locator, options);

    // A cache inside the project names its archives by their checksum. Without that, the fetch step would download this one again.
    if (checksum && !options.checksums.has(locator.locatorHash))
      options.checksums.set(locator.locatorHash, checksum);

    return await miscUtils.releaseAfterUseAsync(() => Manifest.find(prefixPath, {baseFs: packageFs}), releaseFs);
  }

  /** Lets the fetch step count what it would have downloaded itself. */
  reportDownloads(report: Report): void {
    for (const locatorHash of this.downloaded) {
      const pkg = this.project.storedPackages.get(locatorHash);
      if (pkg)
        report.reportCacheMiss(pkg);
    }
  }

  private getFetchOptions(): Promise<FetchOptions> {
    const {project, project: {configuration}} = this;

    return this.fetchOptions ??= Promise.resolve(this.cache ?? Cache.find(configuration)).then(cache => ({
      project,
      cache,
      checksums: project.storedChecksums,
      fetcher: configuration.makeFetcher(),
      report: Object.assign(new ThrowReport(), {reportCacheMiss: ({locatorHash}: Locator) => this.downloaded.add(locatorHash)}),
      cacheOptions: {mirrorWriteOnly: true},
    }));
  }
}
