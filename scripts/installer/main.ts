import {existsSync, readdirSync} from 'node:fs';
import {join} from 'node:path';

import {findProject} from './findProject';
import {getImportPath, importBundle} from './importBundle';
import {InstallerError} from './InstallerError';
import {listImported} from './listImported';

function formatUsage(plugins: Array<string>): string {
  // The one that needs no set-up is named first, as in the README.
  const listed = [...plugins].sort((a, b) => Number(b === `fast-run`) - Number(a === `fast-run`));

  return [
    `Usage: npx yarn-skein [plugin…]`,
    ``,
    `Imports all of Skein into the current Yarn project, or only these plugins: ${listed.join(`, `)}.`,
    `The bundles that the project has already are upgraded too.`,
  ].join(`\n`);
}

/** Of two bundles with the same plugin, the one that is listed first wins. So an old one can't be left beside a new one. */
async function importAndUpgrade(requested: Array<string>, dist: string): Promise<void> {
  const project = await findProject(process.cwd());
  const imported = listImported(project).filter(({name}) => existsSync(join(dist, `${name}.js`)));

  const inPlace = imported.filter(({name, file}) => file === join(project.root, getImportPath(name)));
  const elsewhere = imported.filter(bundle => !inPlace.includes(bundle));

  for (const name of new Set([...requested, ...inPlace.map(bundle => bundle.name)]))
    importBundle(project, dist, name);

  for (const {file, url} of inPlace.filter(bundle => bundle.url !== null))
    console.error(`Yarn no longer fetches ${file} from ${url} when it's missing, so commit that file.`);

  for (const {file} of elsewhere)
    console.error(`Warning: ${file} wasn't upgraded, and may win over the new bundle. Take it out of "plugins" in ${project.rcFile}.`);
}

async function run(args: Array<string>, dist: string): Promise<void> {
  const plugins = readdirSync(dist).flatMap(file => /^plugin-skein-(.+)\.js$/.exec(file)?.[1] ?? []);

  const names = args.map(name => name.replace(/^(@yarnpkg\/)?(plugin-)?(skein-)?/, ``));
  const unknown = names.find(name => !plugins.includes(name));

  if (unknown === `--help` || unknown === `-h`)
    console.log(formatUsage(plugins));
  else if (unknown !== undefined)
    throw new InstallerError(`Skein has no plugin "${unknown}".\n\n${formatUsage(plugins)}`);
  else
    await importAndUpgrade(names.length > 0 ? names.map(name => `plugin-skein-${name}`) : [`plugin-skein`], dist);
}

/** Resolves with the exit code. `dist` is the folder of the bundles. */
export async function main(args: Array<string>, dist: string): Promise<number> {
  try {
    await run(args, dist);
    return 0;
  } catch (error) {
    if (!(error instanceof InstallerError))
      throw error;

    console.error(error.message);
    return 1;
  }
}
