import {Configuration} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';
import {existsSync} from 'node:fs';
import {dirname, join} from 'node:path';

import {InstallerError} from './InstallerError';
import {readIfPresent} from './readIfPresent';
import {runProgram} from './runProgram';

const SET_UP_YARN = [
  `To make it one, run this in the folder of its package.json, then try again:`,
  ``,
  `  corepack enable`,
  `  yarn set version stable`,
  `  yarn install`,
].join(`\n`);

export interface YarnProject {
  root: string;
  rcFile: string;
  /** The program and the first arguments that start the project's Yarn. */
  yarn: Array<string>;
}

/** Asks Yarn's own code, which knows YAML, the rc files of the parent and home folders, and the environment. */
async function readSettings(folder: string): Promise<{yarnPath: string | null, rcFilename: string}> {
  const configuration = await Configuration.find(npath.toPortablePath(folder), null, {strict: false}).catch(error => {
    throw new InstallerError(`Yarn's settings can't be read: ${error.message}`);
  });

  const yarnPath = configuration.get(`yarnPath`);
  return {yarnPath: yarnPath && npath.fromPortablePath(yarnPath), rcFilename: configuration.get(`rcFilename`)};
}

function getPinnedMajor(folder: string): string | undefined {
  return /"packageManager"\s*:\s*"yarn@(\d+)/.exec(readIfPresent(join(folder, `package.json`)))?.[1];
}

function listFoldersUpFrom(folder: string): Array<string> {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...listFoldersUpFrom(parent)];
}

/** The folder of the lockfile, as for Yarn; or, before the first install, the nearest that is set up for Yarn. */
async function findRoot(cwd: string): Promise<string | undefined> {
  const packages = listFoldersUpFrom(cwd).filter(folder => existsSync(join(folder, `package.json`)));
  const {yarnPath, rcFilename} = await readSettings(cwd);

  return packages.find(folder => existsSync(join(folder, `yarn.lock`)))
    ?? packages.find(folder => getPinnedMajor(folder) !== undefined || existsSync(join(folder, rcFilename)))
    ?? (yarnPath === null ? undefined : packages[0]);
}

/** Finds a way to run the project's Yarn, which need not be on the PATH. */
function findYarn(root: string, yarnPath: string | null): Array<string> {
  if (yarnPath !== null && !existsSync(yarnPath))
    throw new InstallerError(`The yarnPath setting names ${yarnPath}, which doesn't exist. Restore that file, or correct the setting.`);

  const candidates = [
    ...yarnPath ? [[process.execPath, yarnPath]] : [],
    [`yarn`],
    ...getPinnedMajor(root) === `4` ? [[`corepack`, `yarn`]] : [],
  ];

  let problem = `Yarn wasn't found`;

  for (const command of candidates) {
    const {status, stdout, stderr} = runProgram([...command, `--version`], root);
    if (status === 0 && stdout.startsWith(`4.`))
      return command;

    const [firstLine] = `${stdout}${stderr}`.trim().split(/\r?\n/);

    // A program that doesn't exist has no status.
    if (status !== null)
      problem = status === 0 ? `this one uses Yarn ${firstLine}` : `Yarn failed here with "${firstLine}"`;
  }

  throw new InstallerError(`Skein needs a Yarn 4 project, and ${problem}. ${SET_UP_YARN}`);
}

export async function findProject(cwd: string): Promise<YarnProject> {
  const root = await findRoot(cwd);
  if (root === undefined)
    throw new InstallerError(`Skein needs a Yarn 4 project, and ${cwd} isn't in one. ${SET_UP_YARN}`);

  const {yarnPath, rcFilename} = await readSettings(root);
  return {root, rcFile: join(root, rcFilename), yarn: findYarn(root, yarnPath)};
}
