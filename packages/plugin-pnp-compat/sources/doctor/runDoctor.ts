import {makePaint, type Paint} from '@yarn-skein/core/output/colors';
import {formatCount} from '@yarn-skein/core/output/text';
import type {Project} from '@yarnpkg/core';
import type {Writable} from 'stream';

import {examine} from './examine';
import type {Finding} from './Finding';

export interface DoctorOptions {
  fix: boolean;
  strict: boolean;
  json: boolean;
  stdout: Writable;
}

function formatFinding({check, message, fix}: Finding, isFixed: boolean, paint: Paint): string {
  const mark = isFixed ? paint.green(`✓`) : paint.red(`✗`);
  const label = paint.bold(isFixed ? `Fixed:` : `Fix:`);

  return `${mark} ${message} ${paint.gray(`(${check})`)}\n  ${label} ${fix}\n\n`;
}

function formatJson({check, subject, message, fix, edit}: Finding, fixed: boolean): string {
  return `${JSON.stringify({check, subject, message, fix, fixable: edit !== undefined, fixed})}\n`;
}

function summarize(findings: Array<Finding>, fixed: number, {fix}: DoctorOptions): string {
  const fixable = findings.filter(({edit}) => edit !== undefined).length;
  const sentences = [`${findings.length === 0 ? `No problems` : formatCount(findings.length, `problem`)} found.`];

  if (!fix && fixable > 0)
    sentences.push(`"yarn pnp doctor --fix" can fix ${fixable}.`);
  if (fixed > 0)
    sentences.push(`${fixed} fixed in .yarnrc.yml: run "yarn install" next.`);
  if (fix && fixed < fixable)
    sentences.push(`${fixable - fixed} must be fixed by hand, as the setting is in flow style or comes from the environment.`);

  return sentences.join(` `);
}

/** Prints the project's problems, and returns the exit code. */
export async function runDoctor(project: Project, options: DoctorOptions): Promise<number> {
  const {fix, strict, json, stdout} = options;
  const paint = makePaint(project.configuration, stdout);

  const findings = await examine(project, {strict});
  let fixed = new Set<Finding>();

  if (fix) {
    const {applyFixes} = await import(`./applyFixes`);
    fixed = applyFixes(project, findings);
  }

  for (const finding of findings)
    stdout.write(json ? formatJson(finding, fixed.has(finding)) : formatFinding(finding, fixed.has(finding), paint));

  if (!json)
    stdout.write(`${summarize(findings, fixed.size, options)}\n`);

  return fixed.size < findings.length ? 1 : 0;
}
