import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {SkeinError} from '@yarn-skein/core/errors';
import {makePaint, type Paint} from '@yarn-skein/core/output/colors';
import {formatTable} from '@yarn-skein/core/output/table';
import {formatJsonLines} from '@yarn-skein/core/output/text';
import {Command, Option} from 'clipanion';
import {isDeepStrictEqual} from 'util';

import {compileSegment} from '../patterns/glob';
import {describeRule, readRules} from '../patterns/rules';
import {getRecord, type KeptCopy} from '../record';
import {describeOtherLinker, hasPatterns} from '../request';

import {explainNotKept} from './explainNotKept';

function describeReason({reason, cause}: KeptCopy): string {
  return {
    match: `matches`,
    chain: `leads to ${cause}`,
    peer: `has the peer ${cause}`,
    conflict: `version conflict`,
    link: `peer, linked to the copy of ${cause}`,
    all: `--nohoist-all`,
  }[reason];
}

function formatCopies(copies: Array<KeptCopy>, paint: Paint): string {
  return formatTable([
    [`LOCATION`, `VERSION`, `WHY`, `PATTERN`].map(title => paint.bold(title)),
    ...copies.map(copy => [
      `${copy.location.slice(0, -copy.name.length)}${paint.cyan(copy.name)}`,
      copy.version ?? ``,
      describeReason(copy),
      copy.pattern === null ? `` : `${copy.pattern} ${paint.gray(`(${copy.origin!.replace(/, .*?$/, ``)})`)}`,
    ]),
  ]);
}

export class ShowCommand extends Subcommand {
  static paths = [[`nohoist`]];

  static usage = Command.Usage({
    description: `show the packages that are kept inside their workspace`,
    details: `
      Lists each copy that the last install kept inside a workspace, with the reason and the pattern. The patterns come from the \`workspaces.nohoist\` field of package.json and from the \`nmNohoist\` setting.

      With a package's name, which may have wildcards, it lists only that package, and exits with 1 if it was kept nowhere.
    `,
    examples: [
      [`Show everything that was kept`, `$0 nohoist`],
      [`Show where one package was kept`, `$0 nohoist react-native`],
      [`Print the packages of a scope as JSON`, `$0 nohoist '@babel/*' --json`],
    ],
  });

  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each copy`});

  packageName = Option.String({name: `package`, required: false});

  async execute(): Promise<number> {
    const {project, packageName, context: {stdout, stderr}} = this;

    const copies = await this.readCopies();
    const shown = packageName ? copies.filter(this.makeFilter(packageName)) : copies;

    if (packageName && shown.length === 0) {
      stderr.write(`${explainNotKept(project, packageName, copies)}\n`);
      return 1;
    }

    if (this.json)
      stdout.write(formatJsonLines(shown));
    else if (shown.length > 0)
      stdout.write(formatCopies(shown, makePaint(project.configuration, stdout)));

    if (!packageName)
      stderr.write((getRecord(project)?.splits ?? []).map(line => `${line}\n`).join(``));

    return 0;
  }

  private makeFilter(packageName: string): (copy: KeptCopy) => boolean {
    const test = compileSegment(packageName);
    return ({name}) => test(name);
  }

  /** Says on stderr why there are none, or why they may be out of date. */
  private async readCopies(): Promise<Array<KeptCopy>> {
    const {project, context: {stderr}} = this;

    const otherLinker = describeOtherLinker(project, `Nohoist patterns have`);
    if (otherLinker !== null) {
      stderr.write(`${otherLinker}\n`);
      return [];
    }

    const rules = readRules(project).map(describeRule);

    await project.restoreInstallState({restoreResolutions: false});
    const record = getRecord(project);

    if (!record && hasPatterns(project))
      throw new SkeinError(`The nohoist patterns haven't been applied yet. Run "yarn install".`);

    if (record && !isDeepStrictEqual(record.rules, rules))
      stderr.write(`The patterns have changed since the last install. Run "yarn install" to apply them.\n`);
    else if (!record && !project.configuration.get(`enableNohoist`))
      stderr.write(`Nothing is kept, as enableNohoist is false.\n`);
    else if (!record)
      stderr.write(`This project has no nohoist patterns. Add them to the "workspaces.nohoist" field of package.json.\n`);
    else if (record.copies.length === 0)
      stderr.write(`The last install kept nothing.\n`);

    return record?.copies ?? [];
  }
}
