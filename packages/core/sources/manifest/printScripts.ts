import {type Configuration, formatUtils, StreamReport} from '@yarnpkg/core';
import type {Writable} from 'stream';
import {inspect} from 'util';

import type {LayeredScripts, ScriptListing} from './LayeredScripts';

export interface PrintOptions {
  configuration: Configuration;
  stdout: Writable;
  json: boolean;
}

/** A workspace's scripts, imported scripts and tasks, by name. */
export function describeScripts(layers: LayeredScripts): Map<string, ScriptListing> {
  const describe = (name: string, text: string): ScriptListing => {
    const layer = layers.getLayer(name);

    if (layer === layers.added)
      return {text, description: layers.descriptions?.get(name) ?? null, hidden: false, isGenerated: true};

    const imported = layer === layers.declared ? undefined : layers.source?.describe?.(name);
    return imported ?? {text, description: layers.descriptions?.get(name) ?? null, hidden: false};
  };

  return new Map([...layers].map(([name, text]) => [name, describe(name, text)]));
}

function formatListing({text, description, isGenerated}: ScriptListing, configuration: Configuration): string {
  const script = inspect(text, {breakLength: Infinity, colors: configuration.get(`enableColors`)});
  if (!description)
    return script;

  const comment = `# ${description.trim().replace(/\s+/g, ` `)}`;
  return isGenerated ? comment : `${script}  ${formatUtils.applyColor(configuration, comment, `gray`)}`;
}

/** Lists scripts as stock Yarn does, with their descriptions. */
export async function printScripts(scripts: Map<string, ScriptListing>, {configuration, stdout, json}: PrintOptions): Promise<number> {
  const shown = [...scripts].filter(([, {hidden}]) => !hidden);
  const width = shown.reduce((max, [name]) => Math.max(max, name.length), 0);

  const report = await StreamReport.start({configuration, stdout, json}, async report => {
    for (const [name, listing] of shown) {
      report.reportInfo(null, `${name.padEnd(width)}   ${formatListing(listing, configuration)}`);
      report.reportJson({name, script: listing.text, description: listing.description ?? undefined});
    }
  });

  return report.exitCode();
}
