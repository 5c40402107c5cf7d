import {getYarn, getYarnSettings, PINNED_YARN} from '../../../../scripts/toolchain.mjs';

/** Gets the oldest supported Yarn, one in between, and the pinned one. `SKEIN_TEST_YARN` runs every test on another. */
export default function globalSetup() {
  process.env.SKEIN_TEST_YARN ??= PINNED_YARN;
  process.env.SKEIN_TEST_NETWORK = JSON.stringify(getYarnSettings());

  const versions = new Set([`4.0.2`, `4.5.3`, PINNED_YARN, process.env.SKEIN_TEST_YARN]);
  process.env.SKEIN_TEST_RELEASES = JSON.stringify(Object.fromEntries([...versions].map(version => [version, getYarn(version)])));
}
