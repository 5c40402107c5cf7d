/** Writes a run in the Trace Event Format, which Perfetto and Chrome open. */
import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {SkeinError} from '@yarn-skein/core/errors';
import type {RunOutcome} from '@yarn-skein/core/run/types';
import {npath, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

/** How each trace that Skein has written begins. */
const TRACE_START = `{"displayTimeUnit":"ms","traceEvents":[`;

function toMicroseconds(milliseconds: number): number {
  return Math.round(milliseconds * 1000);
}

function formatTrace({results}: RunOutcome): string {
  // A viewer takes events that overlap on one thread to be nested, so each step goes to the first lane that is free.
  const laneEnds: Array<number> = [];

  const started = results.filter(({startTime}) => startTime !== undefined).sort((a, b) => a.startTime! - b.startTime!);

  const events = started.map(result => {
    const {step, status, exitCode, cache} = result;
    const [ts, dur] = [toMicroseconds(result.startTime!), toMicroseconds(result.duration)];

    const freeLane = laneEnds.findIndex(end => end <= ts);
    const lane = freeLane === -1 ? laneEnds.length : freeLane;
    laneEnds[lane] = ts + dur;

    const args = {workspace: getWorkspaceName(step.workspace), status, exitCode, cache: cache?.status};
    return {name: step.label, cat: status, ph: `X`, ts, dur, pid: 1, tid: lane + 1, args};
  });

  const names = [
    {name: `process_name`, ph: `M`, pid: 1, args: {name: `yarn tasks run`}},
    ...laneEnds.map((_, lane) => ({name: `thread_name`, ph: `M`, pid: 1, tid: lane + 1, args: {name: `Job ${lane + 1}`}})),
  ];

  return `${JSON.stringify({displayTimeUnit: `ms`, traceEvents: [...names, ...events]})}\n`;
}

function writeTo(path: PortablePath, write: () => void): void {
  try {
    xfs.mkdirSync(ppath.dirname(path), {recursive: true});
    write();
  } catch (error) {
    const {code} = error as NodeJS.ErrnoException;
    throw new SkeinError(`--trace: can't write ${npath.fromPortablePath(path)} (${code}). Give another path.`);
  }
}

/** Fails now, and not after a long run, if the file can't be written. Returns the function that writes it. */
export function prepareTrace(path: PortablePath): (outcome: RunOutcome) => void {
  writeTo(path, () => xfs.appendFileSync(path, ``));

  // A user who forgets the file's name gives the next word instead, as in `--trace package.json`. That file must not be overwritten.
  const previous = xfs.statSync(path).isFile() ? xfs.readFileSync(path, `utf8`) : ``;
  if (previous.trim() !== `` && !previous.startsWith(TRACE_START))
    throw new SkeinError(`--trace: ${npath.fromPortablePath(path)} exists and isn't a trace. Remove it, or give another path.`);

  return outcome => writeTo(path, () => xfs.writeFileSync(path, formatTrace(outcome)));
}
