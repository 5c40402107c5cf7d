// Runs the tests that have a Yarn version in their name, which are the seams' contracts and the project that uses every plugin, on the other supported Nodes.
import {spawnSync} from 'node:child_process';
import {createRequire} from 'node:module';
import {delimiter, dirname} from 'node:path';

import {getNode, ROOT} from './toolchain.mjs';

const VERSIONS = [`20.20.2`, `22.24.0`, `24.24.0`];

const jest = createRequire(import.meta.url).resolve(`jest/bin/jest`);

for (const version of VERSIONS.filter(version => parseInt(version) !== parseInt(process.versions.node))) {
  console.log(`Node ${version}`);

  const node = getNode(version);
  const env = {...process.env, PATH: dirname(node) + delimiter + process.env.PATH};

  const selection = [`--testNamePattern`, `Yarn 4\\.\\d`, `--testPathIgnorePatterns`, `(?<!together)\\.long\\.test`];
  process.exitCode ||= spawnSync(node, [jest, `--ci`, ...selection], {cwd: ROOT, env, stdio: `inherit`}).status ?? 1;
}
