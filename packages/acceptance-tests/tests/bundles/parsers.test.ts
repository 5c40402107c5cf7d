// Feeds damaged configuration to every parser, in this process, and holds the JSON Schemas to the same verdicts.
import {Configuration, Project, ThrowReport} from '@yarnpkg/core';
import {npath} from '@yarnpkg/fslib';
import nodeModulesPlugin from '@yarnpkg/plugin-nm';
import Ajv from 'ajv';
import fs from 'fs';
import path from 'path';

import {getSizeSetting} from '../../../core/sources/config/settings';
import {describeError} from '../../../core/sources/errors';
import {check} from '../../../install-state/sources/check';
import {listDefined} from '../../../plugin-background-scripts/sources/client/selection';
import {planStart} from '../../../plugin-background-scripts/sources/client/startPlan';
import {readDefinition, readScriptNames} from '../../../plugin-background-scripts/sources/definition';
import {flattenScripts} from '../../../plugin-importable-scripts/sources/flattenScripts';
import {openStore} from '../../../plugin-install-hooks/sources/cache/stores/openStore';
import {readHook} from '../../../plugin-install-hooks/sources/hooks/readHook';
import {readRules as readNohoistRules} from '../../../plugin-nohoist/sources/patterns/rules';
import {validateManifest} from '../../../plugin-peers/sources/manifest/validateManifest';
import {readRules as readPeerRules} from '../../../plugin-peers/sources/policy/Rules';
import {getViewSetting} from '../../../plugin-pnp-compat/sources/view/setting';
import bundle from '../../../plugin-skein/sources';
import {readTask, readTaskEntries} from '../../../plugin-tasks/sources/definition';
import {checkFieldType} from '../../../plugin-tasks/sources/meta/check';
import {readEntry} from '../../../plugin-tasks/sources/meta/entry';
import {listWrittenEntries} from '../../../plugin-tasks/sources/meta/keys';
import {Planner} from '../../../plugin-tasks/sources/plan/Planner';
import {makeFolder, makeProject, makeRandom, ROOT} from '../rig';

const SEED = Number(process.env.SKEIN_TEST_SEED ?? 1);
const ROUNDS = 200;

const readSchema = name => JSON.parse(fs.readFileSync(path.join(ROOT, `schemas/${name}.schema.json`), `utf8`));
const compile = name => new Ajv({strictTypes: false}).compile(readSchema(name));

const JUNK = [null, true, false, 0, -1, 1.5, 1e9, ``, ` `, `a`, `*`, `^a`, `!a`, `a#b`, `a/../b`, `"`, `(`, `{a,`, `é`, `constructor`, `__proto__`, [], {}, [[]], [`a`], {a: 1}, {run: `a`}];

/** Replaces, removes or misspells something at a random place. */
function damage(value, random) {
  const {chance, pick, below} = random;
  const entries = typeof value === `object` && value !== null ? Object.entries(value) : [];

  if (entries.length === 0 || chance(8))
    return pick(JUNK);

  const index = below(entries.length);
  const [key, child] = entries[index];

  entries.splice(index, 1, ...chance(10) ? [] : chance(12) ? [[pick([`${key}s`, key.slice(1), `constructor`, `__proto__`]), child]] : [[key, damage(child, random)]]);
  return Array.isArray(value) ? entries.map(([, entry]) => entry) : Object.fromEntries(entries);
}

/** Null if it was accepted. A stack trace, or a message that doesn't say where, fails the test. */
async function getRefusal(parse, place, input) {
  try {
    await parse();
    return null;
  } catch (error) {
    const message = describeError(error);

    expect({input, message, hasStack: /\n +at /.test(message)}).toEqual({input, message: expect.stringMatching(place), hasStack: false});
    return message;
  }
}

/** What a schema can't know: the syntax of a shell, a pattern, a URL or a range, and what a name refers to. */
const BEYOND_SCHEMAS = /can't parse|regular expression|a URL|URL of|semver range|parent>peer|negative|unknown field\. Did you mean "(strict|autoInstall|env)"/i;

async function fuzz({name, example, parse, validate}) {
  const random = makeRandom(SEED + name.length);
  const verdicts = new Set();

  for (let round = 0; round < ROUNDS; round++) {
    const value = round === 0 ? example : Array.from({length: 1 + random.below(2)}).reduce(current => damage(current, random), example);
    const refusal = await parse(value);

    if (round === 0)
      expect(refusal).toBe(null);
    if (validate && !BEYOND_SCHEMAS.test(refusal ?? ``))
      expect({value, refusal, isValid: validate({[name]: value})}).toEqual({value, refusal, isValid: refusal === null});

    verdicts.add(refusal === null);
  }

  expect(verdicts.size).toBe(2);
}

function makeConfiguration(folder) {
  const cwd = npath.toPortablePath(folder);
  return Configuration.create(cwd, cwd, new Map([[`@yarnpkg/plugin-nm`, nodeModulesPlugin], [`skein`, bundle]]));
}

const FIELDS = [
  {
    name: `tasks`,
    example: {all: [`a`, {serial: [`b`, [`a`, `one`]], env: {A: `1`}}], one: {description: `One`, dependsOn: [`a`], services: [], run: `echo 1`, outputs: [`out`]}, two: {parallel: [`a`, `b`]}},
    read: workspace => [...readTaskEntries(workspace).keys()].forEach(name => readTask(workspace, name)),
    plan: workspace => new Planner(workspace).plan([`all`], `parallel`),
  },
  {
    name: `scriptsMeta`,
    example: {
      'a': {description: `A`, dependsOn: [`b`, `^a`], services: [], env: {A: `1`}, outputs: [`out/**`], inputs: [`/x`], inputEnv: [`A*`], clean: false},
      '.#b': {cache: true, persistent: false},
      '*#c': {run: `echo`, group: true},
    },
    read: workspace => [checkFieldType(workspace), listWrittenEntries(workspace).forEach(readEntry)],
    plan: workspace => new Planner(workspace).plan([`a`], `parallel`),
  },
  {
    name: `backgroundScripts`,
    example: {
      db: `db`,
      api: {command: `api`, env: {A: `1`}, dependsOn: [`db`, `a`], ready: {port: 80, timeout: 1}, restart: `always`, maxRestarts: 1, watch: [`src`], stopSignal: `SIGINT`, stopTimeout: 1},
      web: {command: `web`, description: `Web`, ready: {http: `http://localhost/`}},
      job: {command: `job`, ready: {log: `up`}, cwd: `src`, envFile: [`.env`], tty: true, autoStart: false, stopTarget: `main`},
      daemon: {command: `up`, ports: {A: `auto`, B: 80}, ready: {port: `\${A}`}, health: {interval: 1, failures: 1}, pidFile: `pid`, stopCommand: `down`},
    },
    read: workspace => readScriptNames(workspace).forEach(name => readDefinition(workspace, name)),
    plan: workspace => planStart(workspace, listDefined(workspace.project, workspace)),
  },
  {name: `optionalPeerDependencies`, example: [`a`, `@b/c`]},
  {name: `strictPeers`, example: [`a`, `@b/c`]},
  {name: `virtualDependencies`, example: {'a': `workspace:*`, '@b/c': `^1.0.0`}},
  {name: `peerDependenciesMeta`, example: {a: {strict: true, autoInstall: false, env: `dev`}}, wrap: value => ({a: value}), part: meta => meta.a},
  {name: `workspaces`, example: {nohoist: [`**/a`, `b/{c,d}*`]}, wrap: value => ({nohoist: value}), part: ({nohoist}) => nohoist, read: ({project}) => readNohoistRules(project)},
];

test.each(FIELDS)(`a damaged $name is read, or refused with its place, as its schema says`, async ({name, example, read, plan, wrap = value => value, part = value => value}) => {
  const folder = makeFolder();
  const validate = compile(`package`);

  await fuzz({name, example: part(example), validate: manifest => validate({[name]: wrap(manifest[name])}), parse: async value => {
    fs.writeFileSync(path.join(folder, `package.json`), JSON.stringify({name: `root`, scripts: {a: `echo`, b: `echo`}, [name]: wrap(value)}));

    const {project, workspace} = await Project.find(makeConfiguration(folder), npath.toPortablePath(folder));
    const refusal = await getRefusal(() => read ? read(workspace) : validateManifest(`package.json`, workspace.manifest), new RegExp(`^package\\.json, ${name}`), value);

    if (plan) {
      await project.resolveEverything({report: new ThrowReport()});
      await getRefusal(() => plan(workspace), /^package\.json, |^Can't run that|cycle/, value);
    }

    return refusal;
  }});
});

const SETTINGS = [
  {name: `peerDependencyRules`, example: {ignoreMissing: [`a`, `!b`], allowAny: [`a>b`], allowedVersions: {'a@1>b': `^1`}}, read: readPeerRules},
  {name: `treeChangedScript`, example: [`a`, `b`], read: configuration => readHook(configuration, undefined, `treeChangedScript`)},
];

/** Yarn's settings have no numbers, no booleans and no `__proto__`. */
const asYaml = value => JSON.parse(JSON.stringify(value, (key, entry) => key === `__proto__` ? undefined : [`number`, `boolean`].includes(typeof entry) ? `${entry}` : entry));

test.each(SETTINGS)(`a damaged $name setting is read, or refused with its place, as its schema says`, async ({name, example, read}) => {
  const folder = makeFolder();
  const validate = compile(`yarnrc`);

  // An empty value is no value.
  await fuzz({name, example, validate: settings => settings[name] === null || validate(asYaml(settings)), parse: value => {
    const configuration = makeConfiguration(folder);
    configuration.use(`${folder}/.yarnrc.yml`, {[name]: asYaml(value)}, folder);

    return getRefusal(() => read(configuration), new RegExp(`\\.yarnrc\\.yml, ${name}`), value);
  }});
});

test(`the settings that are text take what their schema does`, async () => {
  const folder = makeFolder();
  const validate = compile(`yarnrc`);

  const openStoreAt = installCache => configuration => {
    configuration.use(`<test>`, {installCache}, folder);
    return openStore(configuration);
  };

  for (const [name, read, values] of [
    [`backgroundLogLimit`, configuration => getSizeSetting(configuration, `backgroundLogLimit`), [`1KB`, `2.5 gib`, `20`, `MB`, `1TB`]],
    [`installCacheMaxSize`, openStoreAt(`x`), [`5G`, `-1GB`]],
    [`installCacheTimeout`, openStoreAt(`http://127.0.0.1`), [60, 0, `5m`]],
    [`pnpTypesView`, getViewSetting, [`auto`, true, false, `yes`]],
  ]) {
    for (const value of values) {
      const configuration = makeConfiguration(folder);
      configuration.use(`${folder}/.yarnrc.yml`, {[name]: `${value}`}, folder);

      const refusal = await getRefusal(() => read(configuration), new RegExp(`\\.yarnrc\\.yml, ${name}`), value);
      expect([value, validate({[name]: value})]).toEqual([value, refusal === null]);
    }
  }
});

test(`the schema has every setting, with its default`, () => {
  const definitions = Object.assign({}, ...bundle.skeinFeatures.map(({configuration}) => configuration));
  const getDefaults = settings => Object.fromEntries(Object.entries(settings).map(([name, setting]) => [name, typeof setting.default === `number` ? `${setting.default}` : setting.default ?? null]));

  expect(getDefaults(readSchema(`yarnrc`).properties)).toEqual(getDefaults(definitions));
});

test(`a damaged scripts file is read, or refused with its place`, async () => {
  await fuzz({name: `scripts`, example: {a: `a`, b: {script: `b`, description: `B`}, c: {default: `c`, d: {e: `e`, hiddenFromHelp: true}}}, parse: value => {
    return getRefusal(() => flattenScripts(value, `scripts.json`, () => {}), /^scripts\.json[,:] /, value);
  }});
});

test(`a scripts file whose groups double at each level is refused`, () => {
  const scripts = Array.from({length: 40}).reduce(inner => ({a: inner, b: inner}), {a: null});

  expect(() => flattenScripts(scripts, `scripts.yml`, () => {})).toThrow(`scripts.yml: it has more than the limit of 50000 scripts and groups`);
});

test(`needs-install has a verdict for any manifest, with a stamp and without`, async () => {
  const example = {
    name: `root`,
    version: `1.0.0`,
    bin: {a: `a.js`},
    workspaces: {packages: [`packages/*`]},
    dependencies: {greeter: `1.0.0`},
    dependenciesMeta: {greeter: {built: false}},
    resolutions: {'a/b': `1`},
    scripts: {test: `test`},
  };

  const project = await makeProject(example, {bundles: [`needs-install`], settings: {nodeLinker: `node-modules`}, files: {'a.js': ``}});
  const bare = project.copy(/needs-install/);

  await fuzz({name: `manifest`, example, parse: value => {
    const verdicts = [project, bare].map(({root}) => {
      fs.writeFileSync(path.join(root, `package.json`), JSON.stringify(value));
      return check(root);
    });

    return verdicts[0].upToDate ? null : `stale`;
  }});
});
