import {check} from './check';
import {readOverride} from './override';
import {formatDoubts, formatVerdict, type Reason} from './verdict';

export type {Reason, ReasonCode} from './verdict';

export class NeedsInstallError extends Error {
  readonly name = `NeedsInstallError`;
  readonly code = `ERR_NEEDS_INSTALL`;

  constructor(readonly reasons: Array<Reason>) {
    super(formatVerdict({upToDate: false, reasons}, {isFatal: true}).trimEnd());
  }
}

/**
 * Throws a `NeedsInstallError` if the Yarn project around a folder needs an install. With
 * `SKEIN_NEEDS_INSTALL=warn` it prints to stderr instead, and with `=off` it does nothing.
 */
export function assertConsistentSync(cwd: string = process.cwd()): undefined {
  const override = readOverride();
  const verdict = override === `off` ? null : check(cwd);

  if (verdict?.doubts !== undefined)
    process.stderr.write(formatDoubts(verdict.doubts));

  if (verdict === null || verdict.upToDate)
    return;

  if (override === null)
    throw new NeedsInstallError(verdict.reasons);

  process.stderr.write(formatVerdict(verdict, {isFatal: false}));
}

/** The promise form of `assertConsistentSync`. */
export async function assertConsistent(cwd?: string): Promise<undefined> {
  return assertConsistentSync(cwd);
}
