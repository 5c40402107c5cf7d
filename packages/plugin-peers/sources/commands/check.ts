import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {Cache, InstallMode, structUtils} from '@yarnpkg/core';
import {Command, Option} from 'clipanion';

import {addMissingPeers} from '../policy/addMissingPeers';
import {countProblems, formatProblem} from '../policy/formatProblem';
import {inspectLockfile, type Inspection} from '../policy/inspect';
import {formatPackage} from '../policy/problems';
import type {PeerInstallOptions} from '../resolution/resolveProject';

export class CheckCommand extends Subcommand {
  static paths = [[`peers`, `check`]];

  static usage = Command.Usage({
    description: `list the unmet peer dependencies`,
    details: `
      Reports each peer dependency that is missing or out of range, and that \`peerDependencyRules\` doesn't accept. It goes by the lockfile, and needs neither an install nor the network. It exits with 1 if it finds any.

      With \`--fix\`, it first adds each missing peer to the workspace that has to provide it, and installs as \`yarn add\` does.
    `,
    examples: [
      [`Check the project`, `$0 peers check`],
      [`Print a line of JSON for each problem`, `$0 peers check --json`],
      [`Add the missing peers`, `$0 peers check --fix`],
    ],
  });

  json = Option.Boolean(`--json`, false, {description: `Format the output as an NDJSON stream`});
  fix = Option.Boolean(`--fix`, false, {description: `Add the missing peers to package.json`});

  async execute(): Promise<number> {
    const {project, context: {stdout}} = this;

    const {inspection, exitCode} = this.fix ? await this.fixAndInstall() : {inspection: await inspectLockfile(project), exitCode: 0};
    const {problems} = inspection;

    for (const problem of problems)
      stdout.write(`${this.json ? JSON.stringify(problem) : formatProblem(project.configuration, problem).join(`\n`)}\n`);

    if (!this.json)
      stdout.write(problems.length > 0 ? `\nFound ${countProblems(problems)}.\n` : `All peer dependencies are met.\n`);

    this.noteRelays(inspection);
    return problems.length > 0 ? 1 : exitCode;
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
    const wouldFail = inspection.problems.some(({strict}) => strict || configuration.get(`strictPeerDependencies`));
    const options: PeerInstallOptions = {enforcePeers: false};

    const exitCode = await project.installWithNewReport({stdout: log}, {...options, cache, mode: wouldFail ? InstallMode.UpdateLockfile : undefined});
    if (exitCode === 0)
      log.write(additions.map(addition => `Added ${addition}.\n`).join(``));

    return {inspection, exitCode};
  }

  private noteRelays({problems, plan}: Inspection): void {
    const unmet = new Set(problems.map(({peer}) => peer));

    const notes = plan.relayed
      .filter(({ident, requests}) => !unmet.has(structUtils.stringifyIdent(ident)) && !requests.some(request => plan.asksForRelay(request)))
      .map(({provider, ident}) => `${formatPackage(this.project, provider)} doesn't pass ${structUtils.stringifyIdent(ident)} on`);

    if (notes.length > 0)
      this.context.stderr.write(`Note: ${[...new Set(notes)].join(`; `)}. Installs only make up for that with strictPeerDependencies or autoInstallPeers.\n`);
  }
}
