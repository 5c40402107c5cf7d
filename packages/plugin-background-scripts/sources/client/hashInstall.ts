import {createHash} from 'crypto';
import fs from 'fs';
import path from 'path';

/** The lockfile, and what each of Yarn's linkers writes anew when the tree changes. */
const FILES = [`yarn.lock`, `.pnp.cjs`, `.pnp.data.json`, `node_modules/.yarn-state.yml`];
const PNPM_STORE = `node_modules/.store`;

function orNothing(read: () => string | Buffer): string | Buffer {
  try {
    return read();
  } catch {
    return ``;
  }
}

/** Changes when the project's dependencies do, and not with an install that has nothing to do. It needs no loaded project. */
export function hashInstall(root: string): string {
  const hash = createHash(`sha1`);

  for (const file of FILES)
    hash.update(file).update(orNothing(() => fs.readFileSync(path.join(root, file))));

  return hash.update(orNothing(() => fs.readdirSync(path.join(root, PNPM_STORE)).sort().join())).digest(`hex`);
}
