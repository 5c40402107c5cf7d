import {execFileSync} from 'child_process';
import fs from 'fs';
import path from 'path';
import ts from 'typescript';

import {ROOT} from '../rig';

function listSources(folder) {
  const sources = path.join(ROOT, `packages`, folder, `sources`);
  const names = fs.existsSync(sources) ? fs.readdirSync(sources, {recursive: true}) : [];

  return names.filter(name => name.endsWith(`.ts`)).map(name => path.join(sources, name));
}

/** What each source file imports, types and `import()` included. */
const IMPORTS = new Map(fs.readdirSync(path.join(ROOT, `packages`)).flatMap(listSources).map(file => {
  return [file, ts.preProcessFile(fs.readFileSync(file, `utf8`)).importedFiles.map(({fileName}) => fileName)];
}));

function findCycle(graph) {
  const finished = new Set();

  const visit = (file, chain) => {
    if (chain.includes(file))
      return [...chain.slice(chain.indexOf(file)), file];
    if (finished.has(file))
      return null;

    const cycle = (graph.get(file) ?? []).reduce((found, next) => found ?? visit(next, [...chain, file]), null);
    finished.add(file);
    return cycle;
  };

  return [...graph.keys()].reduce((found, file) => found ?? visit(file, []), null);
}

test(`no source files import each other in a circle`, () => {
  const graph = new Map([...IMPORTS].map(([file, specifiers]) => {
    return [file, specifiers.filter(specifier => specifier.startsWith(`.`)).map(specifier => path.join(file, `..`, `${specifier}.ts`))];
  }));

  expect(findCycle(graph)).toBeNull();

  const [errors, run] = [`errors.ts`, `run/Run.ts`].map(name => path.join(ROOT, `packages/core/sources`, name));
  expect(findCycle(graph.set(errors, [run]))).toContain(errors);
});

test(`core exports just what the plugins import`, () => {
  const {exports} = JSON.parse(fs.readFileSync(path.join(ROOT, `packages/core/package.json`), `utf8`));
  const used = [...IMPORTS.values()].flat().flatMap(specifier => /^@yarn-skein\/core(\/.*)/.exec(specifier)?.[1] ?? []);

  expect(exports).toEqual(Object.fromEntries(used.map(name => [`.${name}`, `./sources${name}.ts`])));
});

test(`ESLint refuses an import that goes against the layers`, () => {
  const cases = [
    [`core/sources/run/Run.ts`, `import '../system/trySignal'`, null],
    [`core/sources/system/trySignal.ts`, `import '../run/Run'`, /system may not import run/],
    [`core/sources/commands/dispatch.ts`, `void import(\`../run/Run\`)`, /commands may not import run/],
    [`core/sources/utils/all.ts`, `export * from '../errors'`, /Add the new part/],
    [`install-state/sources/index.ts`, `import '@yarn-skein/core/errors'`, /install-state may not import core/],
    [`plugin-peers/sources/index.ts`, `import '@yarn-skein/yarn-plugin-skein-tasks'`, /may not import plugin-tasks/],
    [`plugin-peers/sources/index.ts`, `import '../../core/sources/errors'`, /by its name/],
    [`plugin-nohoist/sources/index.ts`, `import '../../../node_modules/a'`, /by its name/],
    [`plugin-skein/sources/index.ts`, `import '@yarn-skein/yarn-plugin-skein-tasks'`, null],
  ];

  const program = `
    import {Linter} from 'eslint';
    import {layers} from './scripts/eslint-layers.mjs';

    const config = {files: ['**/*.ts'], plugins: {skein: {rules: {layers}}}, rules: {'skein/layers': 'error'}};
    const lint = ([file, code]) => new Linter().verify(code, config, process.cwd() + '/packages/' + file)[0]?.message ?? null;

    console.log(JSON.stringify(JSON.parse(process.argv[1]).map(lint)));
  `;

  const output = execFileSync(process.execPath, [`--input-type=module`, `-e`, program, JSON.stringify(cases)], {cwd: ROOT});
  expect(JSON.parse(output)).toEqual(cases.map(([, , message]) => message && expect.stringMatching(message)));
});
