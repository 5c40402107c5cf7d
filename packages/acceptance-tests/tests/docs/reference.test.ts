import {Cli} from 'clipanion';
import fs from 'fs';
import path from 'path';

import bundle from '../../../plugin-skein/sources';
import {DeferredForeachCommand} from '../../../plugin-workspaces-foreach/sources/commands/DeferredForeachCommand';
import {ForeachCommand} from '../../../plugin-workspaces-foreach/sources/commands/foreach';
import {ROOT} from '../rig';

import {PAGES, read} from './pages';

const MORE_PAGES = {'install-hooks': [`install-cache`]};

async function listCommands({commands = []}) {
  const members = await Promise.all(commands.map(command => command.prototype.loadSubcommands?.() ?? []));
  return [...commands, ...members.flat()].map(command => command === DeferredForeachCommand ? ForeachCommand : command).filter(({usage}) => usage);
}

test.each(bundle.skeinFeatures.filter(({name}) => name !== `skein`))(`the page of $name has its settings and flags, and each of its commands has examples`, async feature => {
  const page = [feature.name, ...MORE_PAGES[feature.name] ?? []].map(name => read(`docs/${name}.md`)).join();

  const definitions = (await listCommands(feature)).map(command => Cli.from([command]).definition(command));
  const flags = definitions.flatMap(({options}) => options.map(({nameSet}) => nameSet));

  expect(Object.keys(feature.configuration ?? {}).filter(name => !page.includes(name))).toEqual([]);
  expect(flags.filter(names => !names.some(name => new RegExp(`[\`\\s[](${name}|${name.replace(`--`, `--no-`)})\\b`).test(page)))).toEqual([]);
  expect(definitions.filter(({examples}) => !examples?.length).map(({path}) => path)).toEqual([]);
});

test(`every variable that Skein reads or sets is in the manual`, () => {
  const listFiles = folder => fs.readdirSync(path.join(ROOT, folder), {recursive: true}).map(name => `${folder}/${name}`);

  const sources = fs.readdirSync(path.join(ROOT, `packages`)).filter(name => name !== `acceptance-tests`).flatMap(name => listFiles(`packages/${name}/sources`)).filter(file => file.endsWith(`.ts`));
  const variables = new Set(sources.flatMap(file => read(file).match(/\bSKEIN_[A-Z_]+/g) ?? []));
  const manual = listFiles(`docs`).map(read).join();

  expect([variables.size > 0, [...variables].filter(name => !manual.includes(name))]).toEqual([true, []]);
});

test(`every link between pages leads to a file and a heading`, () => {
  const listAnchors = page => [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) => title.toLowerCase().replace(/[^\w -]/g, ``).replaceAll(` `, `-`));

  const broken = PAGES.flatMap(page => [...read(page).matchAll(/\]\(([^):#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? path.join(path.dirname(page), file) : page;
    return !fs.existsSync(path.join(ROOT, target)) || (anchor !== undefined && !listAnchors(target).includes(anchor));
  }).map(([link]) => `${page}: ${link}`));

  expect(broken).toEqual([]);
});

test(`every path of this repository that a page names exists`, () => {
  // Examples of users' projects have a `packages` and a `scripts` folder too, but none of these.
  const ownPath = /^(packages\/(core|plugin-|install-state|acceptance-tests|benchmarks)|scripts\/.*\.mjs$|(docs|examples|schemas|\.ci|\.github)\/)/;
  const isPlaceholder = name => /[*<…]/.test(name);

  const named = PAGES.flatMap(page => {
    const words = [...read(page).matchAll(/`([^`\n]+)`/g)].flatMap(([, code]) => code.split(` `));
    return words.filter(word => ownPath.test(word) && !isPlaceholder(word)).map(file => ({page, file}));
  });

  expect(named.length).toBeGreaterThan(0);
  expect(named.filter(({file}) => !fs.existsSync(path.join(ROOT, file)))).toEqual([]);
});

test(`the table of seams has a row for each seam, and no other`, () => {
  const [, table] = read(`docs/architecture.md`).split(`\n## Seams\n`);
  const rows = [...table.matchAll(/^\| `(\w+)` \|/gm)].map(([, name]) => name);

  const folder = `packages/core/sources/seams`;
  const seams = fs.readdirSync(path.join(ROOT, folder)).filter(name => /^ \* Seams?:/m.test(read(`${folder}/${name}`)));

  expect(rows.sort()).toEqual(seams.map(name => path.basename(name, `.ts`)).sort());
});
