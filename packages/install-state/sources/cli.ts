#!/usr/bin/env node
import {UsageError} from './errors';
import {runCheck} from './runCheck';

const FLAGS = [`--deep`, `--json`, `--warn-only`];

const USAGE = `Usage: needs-install [--deep] [--json] [--warn-only]

Exits with 1, and says why, if the Yarn project around this folder needs an install.

  --deep       Also look for every installed package on disk
  --json       Print {"upToDate": …, "reasons": […]}
  --warn-only  Say why, but exit with 0

Examples:
  needs-install || yarn install
  needs-install --warn-only
`;

function main(args: Array<string>): number {
  if (args.includes(`--help`) || args.includes(`-h`)) {
    process.stdout.write(USAGE);
    return 0;
  }

  const unknown = args.find(arg => !FLAGS.includes(arg));
  if (unknown !== undefined)
    throw new UsageError(`Unknown argument "${unknown}". The flags are: ${FLAGS.join(`, `)}.`);

  const [deep, json, warnOnly] = FLAGS.map(flag => args.includes(flag));

  // Node takes time to set `process.stdout` up when it's first used, so it isn't touched unless there is something to print.
  return runCheck(process.cwd(), {deep, json, warnOnly}, {
    stdout: text => process.stdout.write(text),
    stderr: text => process.stderr.write(text),
  });
}

try {
  process.exitCode = main(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof UsageError || `syscall` in (error as Error)))
    throw error;

  process.stderr.write(`Error: ${(error as Error).message}\n`);
  process.exitCode = 1;
}
