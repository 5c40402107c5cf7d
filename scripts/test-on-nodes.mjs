// Runs the tests that have a Yarn version in their name on the other supported Nodes.
// Those are the seams' contracts, and the project that uses every plugin.
import {spawnSync} from 'node:child_process';
import {createRequire} from 'node:module';
import {join} from 'node:path';

import {getNode, PINNED_YARN, ROOT} from './toolchain.mjs';

/** Every Yarn on every Node would take too long. So each Node gets the pinned Yarn, and one of the older two. */
const NODES = [
  {version: `18.12.0`, olderYarn: `4.0.2`, canRunJest: false},
  {version: `20.20.2`, olderYarn: `4.5.3`, canRunJest: true},
  {version: `22.24.0`, olderYarn: `4.5.3`, canRunJest: true},
  {version: `24.24.0`, olderYarn: `4.0.2`, canRunJest: true},
];

const JEST = createRequire(import.meta.url).resolve(`jest/bin/jest`);

/** @param {typeof NODES[number]} node */
function testOn({version, olderYarn, canRunJest}) {
  console.log(`Node ${version}, with Yarn ${olderYarn} and ${PINNED_YARN}`);

  const node = getNode(version);
  const env = {...process.env, SKEIN_TEST_NODE: node};

  const args = [
    JEST,
    `--ci`,
    `--setupFiles`, join(ROOT, `scripts/use-test-node.cjs`),
    `--testNamePattern`, `Yarn (${olderYarn}|${PINNED_YARN})`,
    `--testPathIgnorePatterns`, `(?<!together)\\.long\\.test`,
  ];

  return spawnSync(canRunJest ? node : process.execPath, args, {cwd: ROOT, env, stdio: `inherit`}).status === 0;
}

// The other tasks have tested the Node that runs this. `yarn test:nodes 18` names the ones to test instead.
const requested = process.argv.slice(2).map(major => parseInt(major));

const nodes = NODES.filter(({version}) => {
  return requested.length > 0 ? requested.includes(parseInt(version)) : parseInt(version) !== parseInt(process.versions.node);
});

if (nodes.length < new Set(requested).size) {
  console.error(`Name Nodes by their major versions, which are ${NODES.map(({version}) => parseInt(version)).join(`, `)}.`);
  process.exit(1);
}

process.exitCode = nodes.map(testOn).every(Boolean) ? 0 : 1;
