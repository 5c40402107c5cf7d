import {readFileSync} from 'node:fs';

/**
 * Resident memory in MB: the present figure (`VmRSS`), or the highest so far (`VmHWM`). Zero once the process is gone.
 *
 * @param {number | undefined} pid
 * @param {'VmRSS' | 'VmHWM'} field
 */
export function readMemory(pid, field) {
  try {
    return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, `utf8`))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

/** @param {number} pid */
export function readCpuSeconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, `utf8`).replace(/^.*\) /, ``).split(` `);
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/**
 * @param {number | undefined} pid
 * @param {Promise<unknown>} done
 */
export async function measurePeakMemory(pid, done) {
  let peak = 0;
  const timer = setInterval(() => peak = Math.max(peak, readMemory(pid, `VmHWM`)), 20);

  await done.finally(() => clearInterval(timer));
  if (peak === 0)
    throw new Error(`The memory of process ${pid} couldn't be read`);

  return peak;
}

/** A script that prints 1 GB, in lines of 100 bytes or as one line, as fast as it is read. */
export const FLOOD = `
  const chunk = Buffer.from(('x'.repeat(99) + (process.argv[2] === 'lines' ? '\\n' : 'x')).repeat(1000));
  let left = 1e9 / chunk.length;
  (function write() {
    if (left-- > 0) process.stdout.write(chunk, write);
    else console.log('\\nflooded');
  })();
`;
