import {describeError} from '@yarn-skein/core/errors';
import {MessageName, type Project, type Report, ReportError} from '@yarnpkg/core';
import {ppath, xfs} from '@yarnpkg/fslib';

import {getStoreFolder} from '../paths';
import {getViewSetting} from '../settings';
import {findCompilerWithoutPnp} from '../typescript/compilers';

interface Decision {
  isWanted: boolean;
  /** The compiler that has turned `auto` on. */
  compiler: string | null;
}

/** By the packages of a project, which each resolution replaces. */
const decisions = new WeakMap<Project[`storedPackages`], Promise<Decision>>();

async function decide(project: Project): Promise<Decision> {
  // `yarn dlx` installs a throwaway project, with the settings of the one that it is run in.
  const setting = ppath.basename(project.cwd) === `dlx-${process.pid}` ? false : getViewSetting(project.configuration);
  const compiler = setting === `auto` ? await findCompilerWithoutPnp(project) : null;

  return {isWanted: setting === true || compiler !== null, compiler};
}

/** Brings the view up to date, if the project should have one. */
export async function prepareView(project: Project): Promise<Decision> {
  if (!decisions.has(project.storedPackages))
    decisions.set(project.storedPackages, decide(project));

  const decision = await decisions.get(project.storedPackages)!;

  try {
    if (decision.isWanted && !(await import(`./state`)).isViewCurrent(project))
      (await import(`./ViewBuilder`)).buildView(project);
  } catch (error) {
    throw new ReportError(MessageName.UNNAMED, `The types view couldn't be updated: ${describeError(error)}`);
  }

  return decision;
}

export async function finishView(project: Project, report: Report): Promise<void> {
  const {isWanted, compiler} = await prepareView(project);
  const announced = ppath.join(getStoreFolder(project), `.announced`);

  if (compiler !== null && !xfs.existsSync(announced)) {
    report.reportInfo(MessageName.UNNAMED, `${compiler} can't read Plug'n'Play, so node_modules now holds the types of your dependencies (see pnpTypesView). Code still loads from the cache.`);
    xfs.writeFileSync(announced, ``);
  }

  if (!isWanted && project.workspaces.some(({cwd}) => xfs.existsSync(ppath.join(cwd, `node_modules`))))
    (await import(`./removeView`)).removeView(project);
}
