import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {createHash} from 'crypto';

/** The lockfile, and what each of Yarn's linkers writes anew when the tree changes. */
const FILES = [`yarn.lock`, `.pnp.cjs`, `.pnp.data.json`, `node_modules/.yarn-state.yml`] as const;
const PNPM_STORE = `node_modules/.store`;

function orNothing(read: () => string | Buffer): string | Buffer {
  try {
    return read();
  } catch {
    return ``;
  }
}

/** Changes when the project's dependencies do, and not with an install that has nothing to do. It needs no loaded project. */
export function hashInstall(root: PortablePath): string {
  const hash = createHash(`sha1`);

  for (const file of FILES)
    hash.update(file).update(orNothing(() => xfs.readFileSync(ppath.join(root, file))));

  const storeEntries = orNothing(() => xfs.readdirSync(ppath.join(root, PNPM_STORE)).sort().join());
  return hash.update(storeEntries).digest(`hex`);
}
