// Every install asks whether the project's TypeScript can read Plug'n'Play, and finding out means reading 9 MB from a zip.
// The answer only depends on the archive, so it's kept under the archive's checksum, outside the project.
import {type FileFormat, readVersionedFile, writeVersionedFile} from '@yarn-skein/core/state/versionedFile';
import {hashUtils, type Package, type Project, structUtils} from '@yarnpkg/core';
import {type Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

interface CompilerVerdict {
  canReadPnp: boolean;
}

const FORMAT: FileFormat<CompilerVerdict> = {
  version: 1,
  isValid: (data): data is CompilerVerdict => typeof (data as CompilerVerdict).canReadPnp === `boolean`,
};

/** Null for a compiler without a checksum, such as a portal, whose files may change at any time. */
function getVerdictPath({configuration, storedChecksums}: Project, compiler: Package): PortablePath | null {
  const checksum = storedChecksums.get(structUtils.ensureDevirtualizedLocator(compiler).locatorHash);
  if (checksum === undefined)
    return null;

  // Projects with different releases of Skein share the folder, so each version of the format has names of its own.
  const name = `compiler-${FORMAT.version}-${hashUtils.makeHash(checksum).slice(0, 20)}.json` as Filename;
  return ppath.join(configuration.get(`globalFolder`), `skein/pnp-compat`, name);
}

function trySave(path: PortablePath, verdict: CompilerVerdict): void {
  try {
    xfs.mkdirSync(ppath.dirname(path), {recursive: true});
    writeVersionedFile(path, FORMAT, verdict);
  } catch {
    // With a read-only global folder, the next install reads the compiler again.
  }
}

/** Calls `inspect`, unless an earlier install has done so for the same archive. */
export async function rememberVerdict(project: Project, compiler: Package, inspect: () => Promise<boolean>): Promise<boolean> {
  const path = getVerdictPath(project, compiler);
  if (path === null)
    return await inspect();

  const known = readVersionedFile(path, FORMAT);
  if (known !== null)
    return known.canReadPnp;

  const canReadPnp = await inspect();
  trySave(path, {canReadPnp});

  return canReadPnp;
}
