import {hasErrorCode} from '@yarn-skein/core/errors';
import {filterReport} from '@yarn-skein/core/output/filterReport';
import {
  type FetchOptions, type FetchResult, type Locator, MessageName, miscUtils, type Project, type Report, structUtils,
} from '@yarnpkg/core';
import {ppath, xfs} from '@yarnpkg/fslib';
import {ZipFS} from '@yarnpkg/libzip';
import {PatchFetcher, patchUtils} from '@yarnpkg/plugin-patch';

import {usesPnp} from '../settings';
import {getViewSetting} from '../view/setting';

import {listCompilers} from './compilers';

/** Whether the types view steps in if the patch fails on this compiler. The user then needs no warning of the failure. */
function isCoveredByView(project: Project, locator: Locator): boolean {
  if (!usesPnp(project) || getViewSetting(project.configuration) === false)
    return false;

  return [...listCompilers(project)].some(compiler => structUtils.areLocatorsEqual(compiler, locator));
}

function hideHunkWarning(report: Report): Report {
  return filterReport(report, `reportWarningOnce`, name => name !== MessageName.PATCH_HUNK_FAILED);
}

/** Makes the archive that later Yarns make when they give up on the patch, so that the checksums agree. */
async function copyUnpatched(locator: Locator, options: FetchOptions): Promise<ZipFS> {
  const source = await options.fetcher.fetch(patchUtils.parseLocator(locator).sourceLocator, options);
  const path = ppath.join(await xfs.mktempPromise(), `unpatched.zip`);
  const zip = new ZipFS(path, {create: true, level: options.project.configuration.get(`compressionLevel`)});

  await miscUtils.releaseAfterUseAsync(async () => {
    await zip.copyPromise(structUtils.getIdentVendorPath(locator), source.prefixPath, {baseFs: source.packageFs, stableSort: true});
  }, source.releaseFs);

  return zip;
}

/**
 * Drops the patch if it can't apply. Older Yarns fail when a file that it edits is gone.
 *
 * Dropping it from the dependency instead would change the lockfile, and would have to guess whether it applies.
 */
export async function fetchTypeScript(locator: Locator, options: FetchOptions): Promise<FetchResult> {
  const {project, report, cache, checksums, cacheOptions} = options;
  const patchOptions = isCoveredByView(project, locator) ? {...options, report: hideHunkWarning(report)} : options;

  try {
    return await new PatchFetcher().fetch(locator, patchOptions);
  } catch (error) {
    if (!hasErrorCode(error, `ENOENT`))
      throw error;
  }

  const [packageFs, releaseFs, checksum] = await cache.fetchPackageFromCache(locator, checksums.get(locator.locatorHash) ?? null, {
    ...cacheOptions,
    loader: () => copyUnpatched(locator, options),
  });

  return {packageFs, releaseFs, checksum, prefixPath: structUtils.getIdentVendorPath(locator)};
}
