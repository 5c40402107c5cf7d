import {extractArchive} from '@yarn-skein/core/cache/archive/extract';
import {makeSection, writeArchive} from '@yarn-skein/core/cache/archive/write';
import fs from 'fs';
import path from 'path';

import {digestFile} from '../files/Digests';
import type {Tree} from '../files/Tree';

import {FORMAT_VERSION, listFiles, makeArchiveKey, type Output} from './format';

export function packOutputs(tree: Tree, outputs: Array<Output>): AsyncIterable<Buffer> {
  const entries = listFiles(outputs).map(([name], position) => ({name: `${position}`, file: tree.toPath(name), type: `File` as const}));
  return writeArchive({version: FORMAT_VERSION, key: makeArchiveKey(outputs)}, [makeSection(entries)]);
}

/** Fills an empty folder with the files, each named by its position. It throws unless all have the content that is listed. */
export async function unpackOutputs(archive: AsyncIterable<Buffer>, outputs: Array<Output>, folder: string): Promise<void> {
  const files = listFiles(outputs);

  await extractArchive(archive, {
    key: makeArchiveKey(outputs),
    versions: [FORMAT_VERSION],
    folder,
    listParts: () => new Map(files.map((_, position) => [`${position}`, folder])),
  });

  for (const [position, [name, , , content]] of files.entries()) {
    const file = path.join(folder, `${position}`);

    if (!fs.lstatSync(file).isFile() || digestFile(file) !== content)
      throw new Error(`an archive has the wrong content for ${name}`);
  }
}
