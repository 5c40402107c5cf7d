import fs from 'fs';
import path from 'path';

import {parseLines, ROOT} from '../rig';

import {makeStacksProject, runStack, STACKS, WORKS} from './stacks';

const TIME_OUT = 1_200_000;
const TAILWIND = `\`@tailwindcss/postcss\``;

const PLAIN = `Plain Plug'n'Play`;
const VIEW = `With the view`;
const NODE_MODULES = `node-modules`;

const IS_OLD_NODE = parseInt(process.versions.node) < 24;

/** One column of the manual's table, by the row, as it applies to the Node in use. */
function readColumn(title) {
  const table = fs.readFileSync(path.join(ROOT, `docs/pnp-compat.md`), `utf8`).match(/^\| Stack \|.*\n(?:\|.*\n)+/m)[0];
  const [titles, , ...rows] = table.trim().split(`\n`).map(line => line.split(`|`).slice(1, -1).map(cell => cell.trim()));

  return Object.fromEntries(rows.map(row => {
    const cell = row[titles.indexOf(title)];
    return [row[0], cell === `Fails before Node 24` && !IS_OLD_NODE ? WORKS : cell];
  }));
}

/** The tools are heavy, so they run one at a time. */
async function observeColumn(project) {
  const column = {};

  for (const [name, stack] of Object.entries(STACKS))
    column[name] = await runStack(project, stack);

  return column;
}

async function listFailingTools(project) {
  const findings = parseLines((await project.yarn(`pnp doctor --json`)).stdout);
  return findings.filter(({check}) => /^(tool-|required-es-module)/.test(check));
}

const NAMED_ALWAYS = [/^web runs Next with Turbopack/, ...IS_OLD_NODE ? [/^@tailwindcss\/postcss@/] : []];
const toFindings = patterns => patterns.map(pattern => expect.objectContaining({message: expect.stringMatching(pattern)}));

test(`no cell of the table is worse with the view than without`, () => {
  const plain = readColumn(PLAIN);
  const worse = Object.entries(readColumn(VIEW)).filter(([name, cell]) => cell !== WORKS && cell !== plain[name]);

  expect([Object.keys(plain), worse]).toEqual([Object.keys(STACKS), []]);
});

test(`under plain Plug'n'Play, real tools do as the table says, and the doctor names those that fail`, async () => {
  const project = await makeStacksProject({pnpTypesView: false});

  expect(await observeColumn(project)).toEqual(readColumn(PLAIN));
  expect(await listFailingTools(project)).toEqual(toFindings([/Biome/, /Prettier/, ...NAMED_ALWAYS]));
}, TIME_OUT);

test(`with the view that turns itself on, real tools do as the table says, and the doctor's way around for Tailwind works`, async () => {
  const project = await makeStacksProject({});

  expect(await observeColumn(project)).toEqual(readColumn(VIEW));

  const findings = await listFailingTools(project);
  expect(findings).toEqual(toFindings(NAMED_ALWAYS));

  if (IS_OLD_NODE) {
    project.editManifest({resolutions: JSON.parse(`{${findings.at(-1).fix.match(/".*"/)[0]}}`)});
    await project.output(`install`);

    expect(await runStack(project, STACKS[TAILWIND])).toBe(WORKS);
    expect(await listFailingTools(project)).toHaveLength(1);
  }
}, TIME_OUT);

test(`with node-modules, real tools do as the table says`, async () => {
  const project = await makeStacksProject({nodeLinker: `node-modules`});

  expect(await observeColumn(project)).toEqual(readColumn(NODE_MODULES));
}, TIME_OUT);
