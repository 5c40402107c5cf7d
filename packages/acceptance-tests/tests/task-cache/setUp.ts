import {execFileSync} from 'child_process';
import fs from 'fs';
import path from 'path';
import zlib from 'zlib';

import {makeProject, parseLines} from '../rig';

export const GITIGNORE = `.yarn\n.pnp.*\nnode_modules\ndist\n*.local\n`;

/** What a fresh clone lacks. */
export const NOT_CLONED = /(^|\/)(node_modules|\.yarn|\.pnp\..*|dist|\.git)$/;

export const DIST = {outputs: [`dist/**`]};

/** Gives a script `fs`, `read`, which returns `none` for a missing file, and `out`, which writes into dist. */
export const PREAMBLE = `const fs = require('fs');
const read = file => { try { return fs.readFileSync(file, 'utf8'); } catch { return 'none'; } };
const out = (text, name = 'out.txt') => { fs.mkdirSync('dist', {recursive: true}); fs.writeFileSync('dist/' + name, String(text)); };
`;

export const COPY = `mkdir -p dist && cp src/a.txt dist/out.txt`;

export function git(project, ...args) {
  return execFileSync(`git`, [`-c`, `user.name=Test`, `-c`, `user.email=test@example.com`, ...args], {cwd: project.root, stdio: `pipe`});
}

export function listCache(project, folder = `.yarn/task-cache`) {
  return fs.readdirSync(project.path(folder)).filter(name => name.endsWith(`.tgz`)).map(name => path.join(project.path(folder), name));
}

/** The text of an entry or an archive. A small entry isn't gzipped. */
export function readStored(file) {
  const content = fs.readFileSync(file);
  return `${content[0] === 0x1f ? zlib.gunzipSync(content) : content}`;
}

/**
 * Each workspace has src/a.txt and a cached `build`. That runs its `code` in Node if it has any, and else its `command`.
 * `meta` is the script's entry, `files` go into its folder, and `fields` into its manifest.
 */
export function makeMonorepo(definitions, {manifest = {}, files = {}, ...options} = {}) {
  const workspaces = {};
  const allFiles = {'.gitignore': GITIGNORE, ...files};

  for (const [name, {code, command = code ? `node build.js` : COPY, meta = DIST, files: own = {}, fields = {}}] of Object.entries(definitions)) {
    workspaces[name] = {...fields, scripts: {build: command, ...fields.scripts}, scriptsMeta: {build: meta, ...fields.scriptsMeta}};

    for (const [file, content] of Object.entries({'src/a.txt': `a`, ...code && {'build.js': PREAMBLE + code}, ...own}))
      allFiles[`packages/${name}/${file}`] = content;
  }

  return makeProject(manifest, {workspaces, files: allFiles, ...options});
}

/** Runs steps. `verdicts` has `hit` or the reason for the miss by workspace, and `notes` what else the cache said of each. */
export async function build(project, args = `-A build`, {input, ...options} = {}) {
  const yarn = project.start(`tasks run --json --continue ${args}`, options);
  if (input !== undefined)
    yarn.child.stdin.end(input);

  const {code, stdout, stderr} = await yarn.result;
  const events = parseLines(stdout);

  const result = {code, stderr, events, verdicts: {}, notes: {}, logs: {}};

  for (const {type, name, cache, status} of events) {
    if (type !== `finish`)
      continue;

    const id = name.replace(/#build$/, ``);
    const lines = events.filter(event => event.type === `output` && event.name === name).map(({text}) => text);
    const reason = lines.find(line => line.startsWith(`cache miss: `))?.slice(`cache miss: `.length);

    result.verdicts[id] = status === `passed` ? reason ?? cache : `${status}: ${lines.join(`\n`)}`;
    result.logs[id] = lines.filter(line => !line.startsWith(`cache`));

    for (const line of lines.filter(text => text.startsWith(`cache: `)))
      result.notes[id] = `${result.notes[id] ?? ``}${line}\n`;
  }

  return result;
}

export function mapValues(object, map) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
}
