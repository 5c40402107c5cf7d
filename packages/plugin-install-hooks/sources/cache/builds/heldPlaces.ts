// A build may write the path of the project, or of another folder that differs between checkouts, into its output.
import type {Project} from '@yarnpkg/core';
import {npath, type PortablePath, xfs} from '@yarnpkg/fslib';
import os from 'os';
import {pathToFileURL} from 'url';

import type {Conditions} from '../format';

/** The first bytes of gzip, zip, zstd, xz and bzip2, in hexadecimal. */
const COMPRESSED_START = /^(1f8b08|504b0304|28b52ffd|fd377a585a00|425a68)/;

/** Native paths, by their role. */
export function getPlaces({cwd, configuration}: Project): Record<string, string> {
  return {
    'project': npath.fromPortablePath(cwd),
    'Yarn cache': npath.fromPortablePath(configuration.get(`cacheFolder`)) + npath.sep,
    'home folder': os.homedir() + npath.sep,
  };
}

/**
 * Base64 encodes three bytes at a time, so a text has three spellings, depending on how many bytes come before it. The
 * groups at its two ends also depend on the neighbouring bytes, and are left out.
 */
function listBase64Spellings(text: string): Array<string> {
  const bytes = Buffer.from(text);

  return [0, 1, 2].map(start => {
    const length = Math.floor((bytes.length - start) / 3) * 3;
    return bytes.toString(`base64`, start, start + length);
  });
}

/** The ways in which programs write a path: as it is, with slashes, in a string literal, in a URL, in a source map, in UTF-16. */
function listSpellings(folder: string): Array<Buffer> {
  const plain = [folder, folder.replaceAll(`\\`, `/`), JSON.stringify(folder).slice(1, -1), pathToFileURL(folder).pathname];

  // A shorter one would turn up by chance in any large file.
  const base64 = plain.flatMap(listBase64Spellings).filter(spelling => spelling.length >= 8);
  const texts = new Set([...plain, encodeURIComponent(folder), ...base64]);

  return [...[...texts].map(text => Buffer.from(text)), Buffer.from(folder, `utf16le`)];
}

function readContent(file: PortablePath): Buffer {
  const stats = xfs.lstatSync(file);
  if (stats.isFile())
    return xfs.readFileSync(file);

  return Buffer.from(stats.isSymbolicLink() ? npath.fromPortablePath(xfs.readlinkSync(file)) : ``);
}

export interface OutputSearch {
  /** The places whose path is in some of the files, or is the target of some of the links. */
  places: Conditions[`places`];
  /** The files in which a path wouldn't show. */
  compressedFiles: Array<PortablePath>;
}

export function searchOutput(project: Project, files: Array<PortablePath>): OutputSearch {
  const candidates = Object.entries(getPlaces(project))
    .filter(([, folder]) => npath.dirname(folder) !== folder)
    .map(([role, folder]) => ({role, folder, spellings: listSpellings(folder)}));

  const search: OutputSearch = {places: {}, compressedFiles: []};

  for (const file of files) {
    const content = readContent(file);

    if (COMPRESSED_START.test(content.toString(`hex`, 0, 6)))
      search.compressedFiles.push(file);

    for (const {role, folder, spellings} of candidates)
      if (!(role in search.places) && spellings.some(spelling => content.includes(spelling)))
        search.places[role] = folder;
  }

  return search;
}
