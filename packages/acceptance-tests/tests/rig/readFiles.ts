import {createHash} from 'crypto';
import fs from 'fs';
import path from 'path';

/** A hash of each file, and the target of each link, under a folder. Paths that `omitted` matches are left out. */
export function readFiles(root, omitted = /^$/, folder = ``) {
  return Object.assign({}, ...fs.readdirSync(path.join(root, folder), {withFileTypes: true}).map(entry => {
    const name = path.posix.join(folder, entry.name);
    const file = path.join(root, name);

    if (omitted.test(name))
      return {};
    if (entry.isDirectory())
      return readFiles(root, omitted, name);

    return {[name]: entry.isSymbolicLink() ? fs.readlinkSync(file) : createHash(`sha1`).update(fs.readFileSync(file)).digest(`hex`)};
  }));
}
