import type {Report} from '@yarnpkg/core';
import {ppath, xfs} from '@yarnpkg/fslib';
import {Writable} from 'stream';
import {StringDecoder} from 'string_decoder';

const POLL_INTERVAL = 50;

/**
 * Reports the lines that are written to a stream. It's a file and not a pipe, so that a server which a
 * hook leaves running neither holds the install up nor dies of writing once Yarn has gone.
 */
export async function withOutputFile<T>(report: Report, body: (output: Writable) => Promise<T>): Promise<T> {
  const fd = xfs.openSync(ppath.join(await xfs.mktempPromise(), `hook.log`), `a+`);

  const chunk = Buffer.allocUnsafe(64 * 1024);
  const decoder = new StringDecoder();

  let position = 0;
  let partialLine = ``;

  const reportNewLines = (): void => {
    for (const end = xfs.fstatSync(fd).size; position < end;) {
      const size = xfs.readSync(fd, chunk, 0, chunk.length, position);
      position = size === 0 ? end : position + size;

      const lines = (partialLine + decoder.write(chunk.subarray(0, size))).split(/\r?\n/);
      partialLine = lines.pop()!;

      for (const line of lines)
        report.reportInfo(null, line);
    }
  };

  // Processes are handed the descriptor. The shell's builtins must be done writing before the next one starts.
  const output = Object.assign(new Writable({write: (data, _, done) => {
    xfs.writeSync(fd, data);
    done();
  }}), {fd});

  const timer = setInterval(reportNewLines, POLL_INTERVAL);

  try {
    return await body(output);
  } finally {
    clearInterval(timer);
    reportNewLines();
    xfs.closeSync(fd);

    if (partialLine !== ``)
      report.reportInfo(null, partialLine);
  }
}
