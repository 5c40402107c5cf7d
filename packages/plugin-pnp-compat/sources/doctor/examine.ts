import {SkeinError} from '@yarn-skein/core/errors';
import type {Project} from '@yarnpkg/core';
import {Filename, ppath, xfs} from '@yarnpkg/fslib';

import {PnpGraph} from '../PnpGraph';
import {usesPnp} from '../settings';
import {readState} from '../view/state';

import {checkCompilation} from './checkCompilation';
import {checkPackages} from './checkPackages';
import {checkRequiredModules} from './checkRequiredModules';
import {checkRootImports} from './checkRootImports';
import {checkTools} from './checkTools';
import {checkBorrowedTypes, checkViewIsThere} from './checkView';
import {checkWatchers} from './checkWatchers';
import {checkBorrowedPeers, checkPeerConflicts, checkPeerTypes} from './checkWorkspacePeers';
import type {DoctorCheck, Finding} from './Finding';
import {readSources} from './readSources';

const CHECKS: Array<DoctorCheck> = [
  checkViewIsThere,
  checkTools,
  checkPeerTypes,
  checkWatchers,
  checkPackages,
  checkRequiredModules,
  checkRootImports,
  checkPeerConflicts,
  checkCompilation,
];

/** Most projects fail these checks and work all the same, so they only run under `--strict`. */
const STRICT_CHECKS: Array<DoctorCheck> = [checkBorrowedTypes, checkBorrowedPeers];

export async function examine(project: Project, {strict}: {strict: boolean}): Promise<Array<Finding>> {
  if (!usesPnp(project)) {
    const advice = `To see what would break under Plug'n'Play, set nodeLinker: pnp and run "yarn install" first.`;
    throw new SkeinError(`This project has nodeLinker: ${project.configuration.get(`nodeLinker`)}. ${advice}`);
  }

  if (!xfs.existsSync(ppath.join(project.cwd, Filename.pnpCjs)))
    throw new SkeinError(`This project has no ${Filename.pnpCjs} yet. Run "yarn install" first.`);

  await project.restoreInstallState();

  const graph = new PnpGraph(project);
  const sources = new Map([...graph.workspaces.keys()].map(workspace => [workspace, readSources(workspace)]));
  const examination = {graph, view: readState(project), sources};

  // The instances of a package may all have the same problem, so findings with the same message count once.
  const findings = new Map<string, Finding>();

  for (const check of strict ? [...CHECKS, ...STRICT_CHECKS] : CHECKS)
    for await (const finding of check(examination))
      findings.set(finding.message, finding);

  return [...findings.values()];
}
