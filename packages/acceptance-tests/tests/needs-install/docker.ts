// What Docker does to a project, without Docker.
import {execFileSync} from 'child_process';
import fs from 'fs';

import {makeProject} from '../rig';

/** Like many real ones, its build keeps the output that it finds. */
const CPU = {name: `cpu`, version: `1.0.0`, scripts: {postinstall: `test -e out || node -p process.arch > out`}, contents: {
  'index.js': `module.exports = require('fs').readFileSync(__dirname + '/out', 'utf8').trim();`,
}};

export const INSTALLED = /(^|\/)(node_modules|\.yarn|\.pnp\..*)$/;

export function makeApp({manifest, ...settings} = {}, options = {}) {
  return makeProject({
    scripts: {start: `node -p "require('cpu')"`},
    dependencies: {cpu: `1.0.0`},
    devDependencies: {greeter: `1.0.0`},
    ...manifest,
  }, {
    install: false,
    packages: [CPU],
    settings: {nodeLinker: `node-modules`, enableScripts: true, ...settings},
    files: {
      'mips.cjs': `Object.defineProperty(process, 'arch', {value: 'mips'});`,
      'abi.cjs': `Object.defineProperty(process.versions, 'modules', {value: '1'});`,
    },
    ...options,
  });
}

/** Options that run a command as on another machine. */
export function as(project, machine) {
  return {env: {NODE_OPTIONS: `-r ${project.path(`${machine}.cjs`)}`}};
}

/** `COPY`: merges paths into a project as new files, with their dates cut to whole seconds. */
export function copyInto(target, source, ...paths) {
  const archive = execFileSync(`tar`, [`-c`, `--format=ustar`, `-f`, `-`, ...paths], {cwd: source.root, maxBuffer: Infinity});
  execFileSync(`tar`, [`-x`, `-f`, `-`], {cwd: target.root, input: archive});
}

/** `FROM`: empties the project of all that was installed, and gives the stage before. */
export function beginStage(project) {
  const previous = project.copy();

  for (const name of fs.readdirSync(project.root).filter(entry => INSTALLED.test(entry)))
    project.remove(name);

  return previous;
}
