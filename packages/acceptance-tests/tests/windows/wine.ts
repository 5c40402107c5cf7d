// Runs Yarn on Windows' real Node, under Wine. Scripts must name `node.exe`, as Wine's cmd skips Yarn's wrappers without a word.
import {execFileSync, spawnSync} from 'child_process';
import fs from 'fs';
import os from 'os';
import path from 'path';
import {pathToFileURL} from 'url';

import {getCleanEnvironment, makeProject, Puppets, ROOT, RunningProcess} from '../rig';

const NODE_VERSION = `20.20.2`;

/** Should the tests be killed, Wine's server still ends, this many seconds after its last program. */
const SERVER_PATIENCE = 60;

const CAN_RUN_WINE = process.platform === `linux` && process.arch === `x64`;

/** CI installs Wine, so there a missing one is a failure. */
const HAS_WINE = CAN_RUN_WINE && (Boolean(process.env.CI) || spawnSync(`wineserver`, [`--version`]).status === 0);

/** Wine shows this machine's files as drive Z. */
export const toWindowsPath = file => `Z:${file.replaceAll(`/`, `\\`)}`;

function getWindowsNode() {
  const toolchain = JSON.stringify(pathToFileURL(path.join(ROOT, `scripts/toolchain.mjs`)));
  const code = `import(${toolchain}).then(({getWindowsNode}) => console.log(getWindowsNode("${NODE_VERSION}")))`;

  return execFileSync(process.execPath, [`--eval`, code], {encoding: `utf8`}).trim();
}

/** A Windows installation in a temporary folder, with a server of its own. */
class Wine {
  private outputCount = 0;

  boot() {
    this.folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), `skein-wine-`)));
    this.node = getWindowsNode();

    this.env = {
      HOME: this.folder,
      TMPDIR: this.folder,
      LC_ALL: `C.UTF-8`,
      DISPLAY: undefined,
      WAYLAND_DISPLAY: undefined,
      WINEPREFIX: path.join(this.folder, `prefix`),
      WINEPATH: toWindowsPath(path.dirname(this.node)),
      WINEDEBUG: `-all`,
      // Wine would offer to download the first two, and the last adds entries to the desktop's menu.
      WINEDLLOVERRIDES: `mscoree,mshtml,winemenubuilder.exe=`,
    };

    fs.mkdirSync(this.env.WINEPREFIX);

    for (const command of [[`wineserver`, `-p${SERVER_PATIENCE}`], [`wine`, `wineboot`, `-i`], [`wine`, `winecfg`, `-v`, `win10`]])
      expect([command, this.control(...command)]).toEqual([command, 0]);
  }

  /** The server only knows the programs of this installation, and takes them with it. */
  shutDown() {
    this.control(`wineserver`, `--kill`);
    this.control(`wineserver`, `--wait`);
    fs.rmSync(this.folder, {recursive: true, force: true});
  }

  /** Starts Node. It can't write to a Unix pipe, so its output goes through files, and is only known once it has ended. */
  startNode(args, {cwd, env}) {
    const output = path.join(this.folder, `output-${++this.outputCount}`);
    const script = `exec wine "$@" < /dev/null > "$0.out" 2> "$0.err"`;

    const running = new RunningProcess([`sh`, `-c`, script, output, this.node, ...args], {cwd, env: {...env, ...this.env}});
    const read = extension => fs.readFileSync(`${output}.${extension}`, `utf8`);

    running.result = running.result.then(({code}) => ({code, stdout: read(`out`), stderr: read(`err`)}));
    return running;
  }

  /** Makes the rig's project run its Yarn here. */
  adopt(project) {
    // The launcher keeps V8's compile cache beside the release, and this Node's must not replace Linux's.
    const release = path.join(this.folder, path.basename(project.release));
    if (!fs.existsSync(release))
      fs.copyFileSync(project.release, release);

    const launcher = [path.join(__dirname, `../rig/launcher.cjs`), release].map(toWindowsPath);

    // What a script writes in the place of `yarn`.
    project.yarnCommand = `node.exe '${launcher.join(`' '`)}'`;

    project.start = (args, {cwd = `.`, env = {}} = {}) => this.startNode([...launcher, ...typeof args === `string` ? args.split(` `) : args], {
      cwd: project.path(cwd),
      env: {...project.env, YARN_GLOBAL_FOLDER: toWindowsPath(project.env.YARN_GLOBAL_FOLDER), ...env},
    });

    return project;
  }

  /** As the rig's `makeProject`, but it's Windows that installs it. */
  async makeProject(manifest, {install = true, ...options} = {}) {
    const project = this.adopt(await makeProject(manifest, {...options, install: false}));
    if (install)
      await project.output(`install`);

    return project;
  }

  /** Their pids are Windows', so a test learns of a puppet's end from `ended`. */
  async startPuppets() {
    const puppets = await Puppets.start();
    puppets.command = name => `node.exe '${toWindowsPath(path.join(__dirname, `../rig/puppet.cjs`))}' ${puppets.port} ${name}`;

    return puppets;
  }

  private control(program, ...args) {
    return spawnSync(program, args, {env: {...getCleanEnvironment(), ...this.env}, stdio: `ignore`}).status;
  }
}

/** Like `describe`, with one Wine for all the tests in it. They are skipped where there is none. */
export function describeUnderWine(name, defineTests) {
  (HAS_WINE ? describe : describe.skip)(name, () => {
    const wine = new Wine();

    beforeAll(() => wine.boot(), 300_000);
    afterAll(() => wine.shutDown());

    defineTests(wine);
  });
}
