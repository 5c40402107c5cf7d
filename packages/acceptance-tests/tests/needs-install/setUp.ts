import fs from 'fs';
import path from 'path';

import {makeProject, on, ROOT, RunningProcess} from '../rig';

export const LIBRARY = path.join(ROOT, `packages/install-state`);
export const STAMP = `.yarn/needs-install/stamp.json`;

export const PACKAGES = [
  {name: `built`, version: `1.0.0`, scripts: {postinstall: `echo done > built.txt`}},
  {name: `native`, version: `1.0.0`, optionalDependencies: {'native-here': `1.0.0`, 'native-elsewhere': `1.0.0`}},
  {name: `native-here`, version: `1.0.0`, os: [process.platform]},
  {name: `native-elsewhere`, version: `1.0.0`, os: [`aix`]},
  {name: `@scope/plugin`, version: `1.0.0`, peerDependencies: {greeter: `*`}},
  {name: `leaf`, version: `1.0.0`},
];

export function makePatch(text) {
  return `diff --git a/index.cjs b/index.cjs\n--- a/index.cjs\n+++ b/index.cjs\n@@ -1 +1 @@\n-module.exports = \`hello from greeter 2\`;\n+module.exports = \`${text}\`;\n`;
}

/** A monorepo with one of each kind of dependency. */
export function makeMonorepo(nodeLinker, {settings, ...options} = {}) {
  return makeProject({
    dependencies: {'greeter': `1.0.0`, 'local': `file:./vendor/local`, 'gate': `portal:./vendor/gate`, '@scope/plugin': `1.0.0`, 'native': `1.0.0`},
    scripts: {hello: `echo hello`},
  }, {
    bundles: [`needs-install`],
    packages: PACKAGES,
    settings: {nodeLinker, enableScripts: true, ...settings},
    workspaces: {
      a: {version: `1.0.0`, dependencies: {...on(`c`), b: `^1.0.0`, patched: `patch:greeter@2.0.0#~/patches/greeter.patch`}, devDependencies: {built: `1.0.0`}},
      b: {version: `1.0.0`, dependencies: {'greeter-user': `1.0.0`, 'alias': `npm:greeter@2.0.0`}},
      c: {},
    },
    files: {
      'patches/greeter.patch': makePatch(`patched`),
      'vendor/gate/package.json': {name: `gate`, version: `1.0.0`},
      'vendor/local/index.js': ``,
      'vendor/local/package.json': {name: `local`, version: `1.0.0`},
    },
    ...options,
  });
}

export function runBinary(project, args = [], {cwd = `.`, env = {}, nodeArgs = []} = {}) {
  return new RunningProcess([process.execPath, ...nodeArgs, path.join(LIBRARY, `dist/cli.js`), ...args], {cwd: project.path(cwd), env: {...project.env, ...env}}).result;
}

/** The messages of the binary, which starts ten times faster than the command. */
export async function listReasons(project, args = [], options = {}) {
  const {code, stdout, stderr} = await runBinary(project, [`--json`, ...args], options);
  expect(stderr).toBe(``);

  const {upToDate, reasons} = JSON.parse(stdout);
  expect([code, upToDate]).toEqual(reasons.length > 0 ? [1, false] : [0, true]);

  return reasons.map(({message}) => message);
}

export async function listReasonsWithoutStamp(project, options = {}) {
  fs.renameSync(project.path(STAMP), project.path(`${STAMP}.aside`));

  try {
    return await listReasons(project, [], options);
  } finally {
    fs.renameSync(project.path(`${STAMP}.aside`), project.path(STAMP));
  }
}

/** The reasons while a file has other content. */
export async function listReasonsWith(project, file, change) {
  const before = project.read(file);
  project.write(file, typeof change === `function` ? change(before) : {...JSON.parse(before), ...change});

  try {
    return await listReasons(project);
  } finally {
    project.write(file, before);
  }
}
