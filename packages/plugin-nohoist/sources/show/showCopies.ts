import {SkeinError} from '@yarn-skein/core/errors';
import {makePaint, type Paint} from '@yarn-skein/core/output/colors';
import {formatTable} from '@yarn-skein/core/output/table';
import {formatJsonLines} from '@yarn-skein/core/output/text';
import type {Project} from '@yarnpkg/core';
import type {Writable} from 'stream';
import {isDeepStrictEqual} from 'util';

import {compileSegment} from '../patterns/glob';
import {describeRule, readRules} from '../patterns/rules';
import {getRecord, type KeptCopy} from '../record';
import {describeOtherLinker, hasPatterns} from '../request';

import {explainNotKept} from './explainNotKept';

export interface ShowCopiesOptions {
  /** Lists only this package. It may have wildcards. */
  packageName: string | undefined;
  json: boolean;
  stdout: Writable;
  stderr: Writable;
}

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

/** The pattern, and the file that it's in. */
function describePattern({pattern, origin}: KeptCopy, paint: Paint): string {
  if (pattern === null)
    return ``;

  const file = origin!.replace(/, .*?$/, ``);
  return `${pattern} ${paint.gray(`(${file})`)}`;
}

function formatCopies(copies: Array<KeptCopy>, paint: Paint): string {
  return formatTable([
    [`LOCATION`, `VERSION`, `WHY`, `PATTERN`].map(title => paint.bold(title)),
    ...copies.map(copy => [
      `${copy.location.slice(0, -copy.name.length)}${paint.cyan(copy.name)}`,
      copy.version ?? ``,
      describeReason(copy),
      describePattern(copy, paint),
    ]),
  ]);
}

/** Says on stderr why there are none, or why they may be out of date. */
async function readCopies(project: Project, stderr: Writable): Promise<Array<KeptCopy>> {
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

function filterByName(copies: Array<KeptCopy>, packageName: string): Array<KeptCopy> {
  const isMatch = compileSegment(packageName);
  return copies.filter(({name}) => isMatch(name));
}

/** Prints what the last install kept, and returns the exit code. */
export async function showCopies(project: Project, {packageName, json, stdout, stderr}: ShowCopiesOptions): Promise<number> {
  const copies = await readCopies(project, stderr);
  const shown = packageName ? filterByName(copies, packageName) : copies;

  if (packageName && shown.length === 0) {
    stderr.write(`${explainNotKept(project, packageName, copies)}\n`);
    return 1;
  }

  if (json)
    stdout.write(formatJsonLines(shown));
  else if (shown.length > 0)
    stdout.write(formatCopies(shown, makePaint(project.configuration, stdout)));

  if (!packageName)
    for (const line of getRecord(project)?.splits ?? [])
      stderr.write(`${line}\n`);

  return 0;
}
