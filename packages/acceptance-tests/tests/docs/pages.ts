import fs from 'fs';
import path from 'path';

import {ROOT} from '../rig';

const MANUAL = fs.readdirSync(path.join(ROOT, `docs`)).filter(name => name.endsWith(`.md`)).map(name => `docs/${name}`);

export const PAGES = [`README.md`, `CONTRIBUTING.md`, ...MANUAL];

export function read(file) {
  return fs.readFileSync(path.join(ROOT, file), `utf8`);
}

/** The fenced blocks that name a language. The others show output. */
export function readBlocks(page) {
  const blocks = [...read(page).matchAll(/^```(\w*)\n([^]*?)^```$/gm)];
  return blocks.map(([, language, text]) => ({language, text})).filter(({language}) => language !== ``);
}

/** An example may be a whole package.json, or only some of its fields. */
export function parseFields(text) {
  return JSON.parse(text.startsWith(`{`) ? text : `{${text}}`);
}
