// A project that uses no feature of Skein's must not be able to tell that it's there.
import {getBundle, LINKERS, makeProject, on, readFiles, YARN_RELEASES} from '../rig';

const PACKAGES = [
  {name: `built`, version: `1.0.0`, scripts: {postinstall: `echo done > built.txt`}},
  {name: `peered`, version: `1.0.0`, peerDependencies: {greeter: `^2.0.0`, absent: `*`}},
];

const COMMANDS = [
  `install`,
  `install --immutable --json`,
  `add greeter-user built`,
  `add no-such-package@1`,
  `up greeter@2.0.0`,
  `remove greeter-user`,
  `run`,
  `run hello "a b"`,
  `run fail`,
  `run absent`,
  `exec greet`,
  `workspace a pack`,
  `dlx -q -p greeter greet`,
  `workspaces focus a --production`,
];

/** Yarn's state holds absolute paths. The stamp is the one file that Skein adds, and git ignores it. */
const UNCOUNTED = /^\.yarn\/(install-state\.gz|needs-install)$/;

const cases = Object.keys(YARN_RELEASES).flatMap((yarn, index) => (yarn === process.env.SKEIN_TEST_YARN ? LINKERS : [LINKERS[index % LINKERS.length]]).map(linker => [yarn, linker]));

test.each(cases)(`files, output and exit codes are those of stock Yarn %s under %s`, async (yarn, nodeLinker) => {
  const template = await makeProject({dependencies: {...on(`a`), greeter: `1.0.0`, peered: `1.0.0`}, scripts: {hello: `greet`, fail: `echo no >&2; exit 3`}}, {
    yarn,
    bundles: [],
    install: false,
    packages: PACKAGES,
    settings: {nodeLinker, enableScripts: true, enableTimers: false, enableGlobalCache: false, enableMirror: false},
    workspaces: {a: {version: `1.0.0`, dependencies: on(`b`), peerDependencies: {greeter: `*`}, scripts: {postinstall: `echo built`}}, b: {version: `1.0.0`, devDependencies: {built: `1.0.0`}}},
  });

  const [stock, skein] = [template.copy(), template.copy()];
  skein.env.YARN_PLUGINS = getBundle(`skein`);

  for (const command of COMMANDS) {
    const [expected, actual] = await Promise.all([stock, skein].map(async project => {
      const result = JSON.stringify(await project.yarn(command)).replaceAll(project.root, `ROOT`);
      return {command, ...JSON.parse(result), files: readFiles(project.root, UNCOUNTED)};
    }));

    expect(actual).toEqual(expected);
  }
}, 600_000);
