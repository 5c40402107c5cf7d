import {describeError} from '@yarn-skein/core/errors';
import {MessageName, type Project, type Report, ReportError} from '@yarnpkg/core';
import {Filename, ppath, xfs} from '@yarnpkg/fslib';

import {getStoreFolder} from '../paths';
import {findCompilerWithoutPnp} from '../typescript/compilers';

import {getViewSetting} from './setting';

interface ViewDecision {
  isWanted: boolean;
  /** The compiler that has turned `auto` on. */
  compiler: string | null;
}

/** An install asks before each build script. Each resolution replaces the map of packages, so a decision lasts for one install. */
const decisions = new WeakMap<Project[`storedPackages`], ViewDecision>();

/** Whether the project should have a view, whatever it has now. */
export async function decideOnView(project: Project): Promise<ViewDecision> {
  const setting = getViewSetting(project.configuration);
  const compiler = setting === `auto` ? await findCompilerWithoutPnp(project) : null;

  return {isWanted: setting === true || compiler !== null, compiler};
}

/** Yarn prints a stack trace for any other kind of error. */
async function withReportError(action: () => Promise<void>): Promise<void> {
  try {
    await action();
  } catch (error) {
    throw new ReportError(MessageName.UNNAMED, `The types view couldn't be updated: ${describeError(error)}`);
  }
}

/** Brings the view up to date, if the project should have one. */
export async function prepareView(project: Project): Promise<ViewDecision> {
  const decision = await (decisions.get(project.storedPackages) ?? decideOnView(project));
  decisions.set(project.storedPackages, decision);

  await withReportError(async () => {
    if (decision.isWanted && !(await import(`./state`)).isViewCurrent(project))
      (await import(`./ViewBuilder`)).buildView(project);
  });

  return decision;
}

export async function discardView(project: Project): Promise<void> {
  if (project.workspaces.some(({cwd}) => xfs.existsSync(ppath.join(cwd, Filename.nodeModules))))
    await withReportError(async () => (await import(`./removeView`)).removeView(project));
}

export async function finishView(project: Project, report: Report): Promise<void> {
  const {isWanted, compiler} = await prepareView(project);
  const announced = ppath.join(getStoreFolder(project), `.announced`);

  if (!isWanted) {
    await discardView(project);
  } else if (compiler !== null && !xfs.existsSync(announced)) {
    const effect = `node_modules now holds the types of your dependencies (see pnpTypesView)`;

    report.reportInfo(MessageName.UNNAMED, `${compiler} can't read Plug'n'Play, so ${effect}. Code still loads from the cache.`);
    xfs.writeFileSync(announced, ``);
  }
}
