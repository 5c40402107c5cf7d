// Updates package-lock.json, which `npx git+…` builds from. npm works on a copy, as it would rewrite yarn.lock.
import {cpSync, existsSync, mkdtempSync, readdirSync, rmSync} from 'node:fs';
import {tmpdir} from 'node:os';
import {join} from 'node:path';

import {npm, ROOT} from './toolchain.mjs';

const folder = mkdtempSync(join(tmpdir(), `skein-lock-`));
const manifests = readdirSync(join(ROOT, `packages`)).map(name => `packages/${name}/package.json`);

for (const file of [`package.json`, `package-lock.json`, ...manifests].filter(file => existsSync(join(ROOT, file))))
  cpSync(join(ROOT, file), join(folder, file));

npm(`install --package-lock-only --ignore-scripts --omit-lockfile-registry-resolved`, folder);

cpSync(join(folder, `package-lock.json`), join(ROOT, `package-lock.json`));
rmSync(folder, {recursive: true});
