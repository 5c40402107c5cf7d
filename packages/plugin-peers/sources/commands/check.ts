import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {shorten} from '@yarn-skein/core/output/shorten';
import {formatCount, formatJsonLines} from '@yarn-skein/core/output/text';
import {Cache, InstallMode, structUtils} from '@yarnpkg/core';
import {Command, Option} from 'clipanion';

import {addMissingPeers} from '../policy/addMissingPeers';
import {countProblems, formatFinding, groupByCause} from '../policy/findings';
import {formatPackage} from '../policy/formatPackage';
import {inspectLockfile, type Inspection} from '../policy/inspect';
import type {PeerInstallOptions} from '../resolution/resolveProject';
import {usesPeerFeatures} from '../usesPeerFeatures';

export class CheckCommand extends Subcommand {
  static paths = [[`peers`, `check`]];

  static usage = Command.Usage({
    description: `list the unmet peer dependencies`,
    details: `
      Reports each peer dependency that is missing or out of range, and that \`peerDependencyRules\` doesn't accept. It goes by the lockfile, and needs neither an install nor the network. It exits with 1 if it finds any.

      Those that have one cause are one finding, with one fix and a few of their chains. \`--verbose\` shows every chain.

      With \`--fix\`, it first adds each missing peer to the workspace that has to provide it, and installs as \`yarn add\` does.
    `,
    examples: [
      [`Check the project`, `$0 peers check`],
      [`Show every chain`, `$0 peers check --verbose`],
      [`Print a line of JSON for each problem`, `$0 peers check --json`],
      [`Add the missing peers`, `$0 peers check --fix`],
    ],
  });

  json = Option.Boolean(`--json`, false, {description: `Format the output as an NDJSON stream`});
  verbose = Option.Boolean(`-v,--verbose`, false, {description: `Show every chain of each finding`});
  fix = Option.Boolean(`--fix`, false, {description: `Add the missing peers to package.json`});

  async execute(): Promise<number> {
    const {project, context: {stdout}} = this;

    const {inspection, exitCode} = this.fix ? await this.fixAndInstall() : {inspection: await inspectLockfile(project), exitCode: 0};
    const {diagnoses} = inspection;

    stdout.write(this.json ? formatJsonLines(diagnoses.map(({problem}) => problem)) : this.formatFindings(inspection));

    this.noteRelays(inspection);
    this.noteUnread(inspection);

    return diagnoses.length > 0 ? 1 : exitCode;
  }

  private formatFindings({diagnoses}: Inspection): string {
    if (diagnoses.length === 0)
      return `All peer dependencies are met.\n`;

    const findings = groupByCause(diagnoses);
    const options = {isVerbose: this.verbose, verboseCommand: `yarn peers check --verbose`};

    const paragraphs = findings.map(finding => formatFinding(this.project.configuration, finding, options).join(`\n`));
    const causes = findings.length < diagnoses.length ? `, from ${formatCount(findings.length, `cause`)}` : ``;

    return `${paragraphs.join(`\n\n`)}\n\nFound ${countProblems(diagnoses)}${causes}.\n`;
  }

  private async fixAndInstall(): Promise<{inspection: Inspection, exitCode: number}> {
    const {project, project: {configuration}} = this;

    const log = this.json ? this.context.stderr : this.context.stdout;
    const cache = await Cache.find(configuration);

    await project.restoreInstallState({restoreResolutions: false});

    const {inspection, additions} = await addMissingPeers(project, cache);
    if (additions.length === 0)
      return {inspection, exitCode: 0};

    // What has been fixed is saved even if the rest fails a strict install. That one still mustn't be linked.
    const wouldFail = inspection.diagnoses.some(({problem}) => problem.strict || configuration.get(`strictPeerDependencies`));
    const options: PeerInstallOptions = {enforcePeers: false};

    const exitCode = await project.installWithNewReport({stdout: log}, {...options, cache, mode: wouldFail ? InstallMode.UpdateLockfile : undefined});
    if (exitCode === 0)
      log.write(additions.map(addition => `Added ${addition}.\n`).join(``));

    return {inspection, exitCode};
  }

  private noteRelays({diagnoses, plan}: Inspection): void {
    const unmet = new Set(diagnoses.map(({problem}) => problem.peer));

    const notes = plan.relayed
      .filter(({ident, requests}) => !unmet.has(structUtils.stringifyIdent(ident)) && !requests.some(request => plan.asksForRelay(request)))
      .map(({provider, ident}) => `${formatPackage(this.project, provider)} doesn't pass ${structUtils.stringifyIdent(ident)} on.`);

    this.note(`Without strictPeerDependencies or autoInstallPeers, installs don't make up for this:`, notes);
  }

  /** Where the plugin is in use, installs have put the written ranges into the lockfile. */
  private noteUnread({resolution}: Inspection): void {
    const unread = usesPeerFeatures(this.project) ? [] : [...resolution.lockedRanges.unread];
    const title = `Yarn locks a peer's alias or URL as "*". Run "yarn install" to have it checked in these, which aren't in the cache:`;

    this.note(title, unread.map(pkg => formatPackage(this.project, pkg)));
  }

  private note(title: string, items: Array<string>): void {
    const {shown, omitted} = shorten([...new Set(items)], {isVerbose: this.verbose});
    const lines = omitted > 0 ? [...shown, `…and ${omitted} more, which "yarn peers check --verbose" shows.`] : shown;

    if (lines.length > 0)
      this.context.stderr.write(`Note: ${title}\n${lines.map(line => `  ${line}\n`).join(``)}`);
  }
}
