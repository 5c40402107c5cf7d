import {check, type CheckOptions} from './check';
import {readOverride} from './override';
import {formatDoubts, formatVerdict, type InstallVerdict} from './verdict';

export interface RunCheckOptions extends CheckOptions {
  json?: boolean;
  warnOnly?: boolean;
}

export interface CheckOutput {
  stdout(text: string): unknown;
  stderr(text: string): unknown;
}

const SKIPPED: InstallVerdict & {skipped: true} = {upToDate: true, reasons: [], skipped: true};

/** What `yarn needs-install` and the binary both do. Returns the exit code. */
export function runCheck(cwd: string, {deep, json, warnOnly}: RunCheckOptions, output: CheckOutput): number {
  const override = readOverride();
  const verdict = override === `off` ? SKIPPED : check(cwd, {deep});
  const isFatal = !verdict.upToDate && !warnOnly && override === null;

  if (json)
    output.stdout(`${JSON.stringify(verdict)}\n`);
  else if (!verdict.upToDate)
    output.stderr(formatVerdict(verdict, {isFatal}));
  else if (verdict.doubts !== undefined)
    output.stderr(formatDoubts(verdict.doubts));

  return isFatal ? 1 : 0;
}
