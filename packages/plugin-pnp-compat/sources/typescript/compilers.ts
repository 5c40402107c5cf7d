import {Cache, miscUtils, type Package, type Project, structUtils, ThrowReport} from '@yarnpkg/core';
import {ppath} from '@yarnpkg/fslib';

import {rememberVerdict} from './rememberedVerdicts';

export const COMPILER_NAMES = [`typescript`, `@typescript/native-preview`, `@typescript/typescript6`];

/** The compilers that workspaces depend on, under any alias. */
export function listCompilers({workspaces, storedResolutions, storedPackages}: Project): Set<Package> {
  const workspacePackages = workspaces.flatMap(({anchoredLocator}) => storedPackages.get(anchoredLocator.locatorHash) ?? []);
  const descriptors = workspacePackages.flatMap(({dependencies}) => [...dependencies.values()]);
  const packages = descriptors.flatMap(({descriptorHash}) => storedPackages.get(storedResolutions.get(descriptorHash)!) ?? []);

  return new Set(packages.filter(pkg => COMPILER_NAMES.includes(structUtils.stringifyIdent(pkg))));
}

/** Looks for Yarn's patch in the compiler's code. The lockfile lists the patch even where it has failed, or does nothing. */
async function canReadPnp(project: Project, compiler: Package): Promise<boolean> {
  const fetcher = project.configuration.makeFetcher();

  const {packageFs, prefixPath, releaseFs} = await fetcher.fetch(compiler, {
    project,
    fetcher,
    cache: await Cache.find(project.configuration),
    cacheOptions: {skipIntegrityCheck: true},
    checksums: project.storedChecksums,
    report: new ThrowReport(),
  });

  return await miscUtils.releaseAfterUseAsync(async () => {
    const library = ppath.join(prefixPath, `lib/typescript.js`);
    return packageFs.existsSync(library) && packageFs.readFileSync(library).includes(`versions.pnp`);
  }, releaseFs);
}

/** Gives the name and version of a compiler that a workspace depends on and that can't read Plug'n'Play. */
export async function findCompilerWithoutPnp(project: Project): Promise<string | null> {
  for (const compiler of listCompilers(project))
    if (!await rememberVerdict(project, compiler, () => canReadPnp(project, compiler)))
      return `${structUtils.stringifyIdent(compiler)}@${compiler.version}`;

  return null;
}
