import {formatUtils, StreamReport} from '@yarnpkg/core';
import type {Writable} from 'stream';
import {inspect} from 'util';

import type {ScriptsImport} from './ScriptsImport';

/** Lists the scripts as stock Yarn does, with the descriptions of imported ones. */
export async function listScripts(source: ScriptsImport, stdout: Writable, json: boolean): Promise<0 | 1> {
  const {workspace: {manifest, project: {configuration}}, inlineScripts} = source;

  const rows = [...manifest.scripts].flatMap(([name, script]) => {
    const imported = inlineScripts.has(name) ? undefined : source.scripts.get(name);
    return imported?.hidden ? [] : [{name, script, description: imported?.description ?? undefined}];
  });

  const width = rows.reduce((max, {name}) => Math.max(max, name.length), 0);

  const report = await StreamReport.start({configuration, stdout, json}, async report => {
    for (const row of rows) {
      const script = inspect(row.script, {breakLength: Infinity, colors: configuration.get(`enableColors`)});

      report.reportInfo(null, `${row.name.padEnd(width)}   ${script}${row.description ? formatUtils.applyColor(configuration, `  # ${row.description}`, `gray`) : ``}`);
      report.reportJson(row);
    }
  });

  return report.exitCode();
}
