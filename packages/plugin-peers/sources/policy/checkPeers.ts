import {shorten} from '@yarn-skein/core/output/shorten';
import {formatCount, formatJsonLines} from '@yarn-skein/core/output/text';
import {Cache, InstallMode, type Project, structUtils} from '@yarnpkg/core';
import type {Writable} from 'stream';

import type {PeerInstallOptions} from '../resolution/resolveProject';
import {usesPeerFeatures} from '../usesPeerFeatures';

import {addMissingPeers} from './addMissingPeers';
import {countProblems, formatFinding, groupByCause} from './findings';
import {formatPackage} from './formatPackage';
import {type Inspection, inspectLockfile} from './inspect';

export interface CheckPeersOptions {
  json: boolean;
  isVerbose: boolean;
  /** Whether to add the missing peers and install first. */
  fix: boolean;
  stdout: Writable;
  stderr: Writable;
}

const VERBOSE_COMMAND = `yarn peers check --verbose`;

function formatFindings({configuration}: Project, {diagnoses}: Inspection, {isVerbose}: CheckPeersOptions): string {
  if (diagnoses.length === 0)
    return `All peer dependencies are met.\n`;

  const findings = groupByCause(diagnoses);
  const options = {isVerbose, verboseCommand: VERBOSE_COMMAND};

  const paragraphs = findings.map(finding => formatFinding(configuration, finding, options).join(`\n`));
  const causes = findings.length < diagnoses.length ? `, from ${formatCount(findings.length, `cause`)}` : ``;

  return `${paragraphs.join(`\n\n`)}\n\nFound ${countProblems(diagnoses)}${causes}.\n`;
}

async function fixAndInstall(project: Project, log: Writable): Promise<{inspection: Inspection, exitCode: number}> {
  const {configuration} = project;
  const cache = await Cache.find(configuration);

  await project.restoreInstallState({restoreResolutions: false});

  const {inspection, additions} = await addMissingPeers(project, cache);
  if (additions.length === 0)
    return {inspection, exitCode: 0};

  // The peers that are still unmet may be ones that fail an install. The additions are then saved, but nothing is linked.
  const wouldFail = inspection.diagnoses.some(({problem}) => problem.strict || configuration.get(`strictPeerDependencies`));
  const mode = wouldFail ? InstallMode.UpdateLockfile : undefined;
  const options: PeerInstallOptions = {enforcePeers: false};

  const exitCode = await project.installWithNewReport({stdout: log}, {...options, cache, mode});
  if (exitCode === 0)
    log.write(additions.map(addition => `Added ${addition}.\n`).join(``));

  return {inspection, exitCode};
}

function printNote(title: string, items: Array<string>, {isVerbose, stderr}: CheckPeersOptions): void {
  const {shown, omitted} = shorten([...new Set(items)], {isVerbose});
  const lines = omitted > 0 ? [...shown, `…and ${omitted} more, which "${VERBOSE_COMMAND}" shows.`] : shown;

  if (lines.length > 0)
    stderr.write(`Note: ${title}\n${lines.map(line => `  ${line}\n`).join(``)}`);
}

/** The check accepts a peer from any ancestor. An install only does so where a setting or a field asks for it, so this names the rest. */
function noteRelays(project: Project, {diagnoses, plan}: Inspection, options: CheckPeersOptions): void {
  const unmet = new Set(diagnoses.map(({problem}) => problem.peer));

  const notes = plan.relayed
    .filter(({ident, requests}) => !unmet.has(structUtils.stringifyIdent(ident)) && !requests.some(request => plan.asksForRelay(request)))
    .map(({provider, ident}) => `${formatPackage(project, provider)} doesn't pass ${structUtils.stringifyIdent(ident)} on.`);

  printNote(`Without strictPeerDependencies or autoInstallPeers, installs don't make up for this:`, notes, options);
}

/** Names the packages whose `*` couldn't be looked up. A project that uses this plugin has their true ranges in its lockfile. */
function noteUnread(project: Project, {resolution}: Inspection, options: CheckPeersOptions): void {
  const unread = usesPeerFeatures(project) ? [] : [...resolution.lockedRanges.unread];
  const title = `Yarn locks a peer's alias or URL as "*". Run "yarn install" to have it checked in these, which aren't in the cache:`;

  printNote(title, unread.map(pkg => formatPackage(project, pkg)), options);
}

/** Prints the unmet peers, and returns the exit code. */
export async function checkPeers(project: Project, options: CheckPeersOptions): Promise<number> {
  const {json, fix, stdout, stderr} = options;

  const {inspection, exitCode} = fix
    ? await fixAndInstall(project, json ? stderr : stdout)
    : {inspection: await inspectLockfile(project), exitCode: 0};

  const problems = inspection.diagnoses.map(({problem}) => problem);
  stdout.write(json ? formatJsonLines(problems) : formatFindings(project, inspection, options));

  noteRelays(project, inspection, options);
  noteUnread(project, inspection, options);

  return problems.length > 0 ? 1 : exitCode;
}
