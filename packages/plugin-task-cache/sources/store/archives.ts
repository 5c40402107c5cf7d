import {extractArchive} from '@yarn-skein/core/cache/archive/extract';
import {makeSection, writeArchive} from '@yarn-skein/core/cache/archive/write';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {digestFile} from '../files/digests';
import type {WorkTree} from '../files/WorkTree';

import {FORMAT_VERSION, listFiles, makeArchiveKey, type SavedOutput} from './format';

export function packOutputs(tree: WorkTree, outputs: Array<SavedOutput>): AsyncIterable<Buffer> {
  const entries = listFiles(outputs).map(([name], position) => ({name: `${position}`, file: tree.toPath(name), type: `File` as const}));
  return writeArchive({version: FORMAT_VERSION, key: makeArchiveKey(outputs)}, [makeSection(entries)]);
}

/** Fills an empty folder with the files, each named by its position. It throws unless all have the content that is listed. */
export async function unpackOutputs(archive: AsyncIterable<Buffer>, outputs: Array<SavedOutput>, folder: PortablePath): Promise<void> {
  const files = listFiles(outputs);

  await extractArchive(archive, {
    key: makeArchiveKey(outputs),
    versions: [FORMAT_VERSION],
    folder,
    listParts: () => new Map(files.map((_, position) => [`${position}`, folder])),
  });

  for (const [position, [name, , , content]] of files.entries()) {
    const file = ppath.join(folder, `${position}`);

    if (!xfs.lstatSync(file).isFile() || digestFile(file) !== content)
      throw new Error(`an archive has the wrong content for ${name}`);
  }
}
