import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {makePaint, type Paint} from '@yarn-skein/core/output/colors';
import {formatCount} from '@yarn-skein/core/output/text';
import {Command, Option} from 'clipanion';

import {examine} from '../doctor/examine';
import type {Finding} from '../doctor/Finding';

function formatFinding({check, message, fix}: Finding, isFixed: boolean, paint: Paint): string {
  return `${isFixed ? paint.green(`✓`) : paint.red(`✗`)} ${message} ${paint.gray(`(${check})`)}\n  ${paint.bold(isFixed ? `Fixed:` : `Fix:`)} ${fix}\n\n`;
}

function formatJson({check, subject, message, fix, edit}: Finding, fixed: boolean): string {
  return `${JSON.stringify({check, subject, message, fix, fixable: edit !== undefined, fixed})}\n`;
}

export class DoctorCommand extends Subcommand {
  static paths = [[`pnp`, `doctor`]];

  static usage = Command.Usage({
    description: `find what will break under Plug'n'Play`,
    details: `
      Reads the installed packages and the workspaces' sources, and gives the fix for each problem that it finds. Exits with 1 if any is left.

      With \`--fix\`, it makes the changes to .yarnrc.yml that are safe, and keeps the comments there. It edits no other file.
    `,
    examples: [
      [`Check the project`, `$0 pnp doctor`],
      [`Apply the safe fixes`, `$0 pnp doctor --fix`],
    ],
  });

  fix = Option.Boolean(`--fix`, false, {description: `Apply the safe fixes to .yarnrc.yml`});
  strict = Option.Boolean(`--strict`, false, {description: `Also report the harmless ways in which the types view is looser than Plug'n'Play`});
  json = Option.Boolean(`--json`, false, {description: `Print one NDJSON object for each finding`});

  async execute(): Promise<number> {
    const {project, context: {stdout}} = this;
    const paint = makePaint(project.configuration, stdout);

    const findings = await examine(project, {strict: this.strict});
    let fixed = new Set<Finding>();

    if (this.fix) {
      const {applyFixes} = await import(`../doctor/applyFixes`);
      fixed = applyFixes(project, findings);
    }

    for (const finding of findings)
      stdout.write(this.json ? formatJson(finding, fixed.has(finding)) : formatFinding(finding, fixed.has(finding), paint));

    if (!this.json)
      stdout.write(`${this.summarize(findings, fixed.size)}\n`);

    return fixed.size < findings.length ? 1 : 0;
  }

  private summarize(findings: Array<Finding>, fixed: number): string {
    const fixable = findings.filter(({edit}) => edit !== undefined).length;

    return [
      `${findings.length === 0 ? `No problems` : formatCount(findings.length, `problem`)} found.`,
      !this.fix && fixable > 0 && `"yarn pnp doctor --fix" can fix ${fixable}.`,
      fixed > 0 && `${fixed} fixed in .yarnrc.yml: run "yarn install" next.`,
      this.fix && fixed < fixable && `${fixable - fixed} must be fixed by hand, as the setting is in flow style or comes from the environment.`,
    ].filter(Boolean).join(` `);
  }
}
