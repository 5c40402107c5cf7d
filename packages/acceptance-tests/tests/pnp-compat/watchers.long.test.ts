import fs from 'fs';

import {on, onCleanUp, testOnLinux, until} from '../rig';

import {makePnpProject} from './setUp';

const LIB = `packages/lib/index.js`;
const CONTROL = `control.js`;

const VIRTUAL_LIB = /\/\.yarn\/__virtual__\/lib-virtual-\w+\/1\/packages\/lib\/index\.js$/;

// The "ready" event of Vite's watcher comes too early. With the setting, lib is to be watched under two paths.
const AWAIT_CRAWL = `async ({watcher}) => {
  const count = name => Object.values(watcher.getWatched()).filter(names => names.includes(name)).length;
  const timer = setInterval(() => {
    if (count('control.js') > 0 && count('index.js') > Number(process.env.YARN_PNP_WATCH_FIX)) {
      clearInterval(timer);
      console.log('watching');
    }
  }, 20);
}`;

const exporting = value => `export default '${value}';\n`;

/** The root imports `lib`, which has a peer and so a virtual path, and `control.js`, which every watcher sees. */
function makeWatchedProject(devDependencies, files) {
  return makePnpProject({type: `module`, dependencies: on(`lib`, `peer`), devDependencies}, {
    realRegistry: true,
    settings: {enableScripts: false},
    workspaces: {lib: {type: `module`, main: `index.js`, peerDependencies: {peer: `*`}}, peer: {}},
    files,
  });
}

/** Runs the watcher with and without the setting. */
async function compare(project, args, observe) {
  const results = {};

  for (const [name, value] of [[`stock`, `0`], [`fixed`, `1`]]) {
    project.write(LIB, exporting(`old lib`));
    project.write(CONTROL, exporting(`old control`));

    const watcher = project.start(args, {env: {YARN_PNP_WATCH_FIX: value, NO_COLOR: `1`}, detached: true});

    let isStopped = false;
    const stop = () => isStopped ||= watcher.child.exitCode !== null || process.kill(-watcher.child.pid, `SIGKILL`);
    onCleanUp(stop);

    results[name] = await observe(watcher, value === `1`);
    stop();
  }

  return results;
}

/** Edits `lib` and then the control. Once the second edit has been reported, the first has had its chance. */
async function editBoth(project, watcher, {expected, control}) {
  project.write(LIB, exporting(`new lib`));
  if (expected !== null)
    await watcher.printed(expected);

  project.write(CONTROL, exporting(`new control`));
  await watcher.printed(control);

  return [...new Set(watcher.stdout.match(/(?<=^changed ).*/gm))];
}

/** Whether the kernel watches the file, or its folder, for the process. */
function isWatched(pid, file) {
  const watches = fs.readdirSync(`/proc/${pid}/fdinfo`).map(fd => {
    try {
      return fs.readFileSync(`/proc/${pid}/fdinfo/${fd}`, `utf8`);
    } catch {
      return ``;
    }
  }).join(``);

  return [file, file.replace(/\/[^/]*$/, ``)].some(path => new RegExp(`^inotify wd:\\w+ ino:${fs.statSync(path).ino.toString(16)} `, `m`).test(watches));
}

// A restart for the control would load the new lib as well, so here the proof of a miss is that lib isn't watched.
testOnLinux.each([
  [`node --watch`, {}],
  [`tsx watch`, {tsx: `4.23.16`}],
])(`%s restarts for an edit of a virtual workspace`, async (command, tools) => {
  const project = await makeWatchedProject(tools, {
    'main.js': `import lib from 'lib';\nawait import('./control.js');\nconsole.log(lib, 'under', process.ppid);\nsetInterval(() => {}, 1000);\n`,
  });

  const results = await compare(project, `${command} main.js`, async (watcher, isFixed) => {
    await watcher.printed(/old lib under \d+\n/);

    const [, pid] = /old lib under (\d+)/.exec(watcher.stdout);
    await until(() => isWatched(pid, project.path(isFixed ? LIB : CONTROL)));

    if (!isFixed)
      return isWatched(pid, project.path(LIB));

    project.write(LIB, exporting(`new lib`));
    await watcher.printed(`new lib`);
    return true;
  });

  expect(results).toEqual({stock: false, fixed: true});
});

testOnLinux.each([`7.3.7`, `8.4.4`])(`Vite %s updates the module of a virtual workspace`, async vite => {
  const project = await makeWatchedProject({vite}, {
    'main.js': `import 'lib';\nimport './control.js';\n`,
    'serve.js': `
      import {createServer} from 'vite';

      const server = await createServer({server: {middlewareMode: true, ws: false}, optimizeDeps: {noDiscovery: true}, plugins: [{
        name: 'observer',
        configureServer: ${AWAIT_CRAWL},
        hotUpdate: ({file, modules}) => void (modules.length > 0 && console.log('changed', file)),
      }]});

      await server.ssrLoadModule('/main.js');
      console.log('loaded');
    `,
  });

  const {stock, fixed} = await compare(project, `node serve.js`, async (watcher, isFixed) => {
    await watcher.printed(`loaded`);
    await watcher.printed(`watching`);

    const changed = await editBoth(project, watcher, {expected: isFixed ? /changed .*index\.js\n/ : null, control: /changed .*control\.js\n/});
    expect(watcher.stderr).not.toContain(`Skein:`);

    return changed;
  });

  expect(stock).toEqual([project.path(CONTROL)]);
  expect(fixed).toEqual([expect.stringMatching(VIRTUAL_LIB), project.path(CONTROL)]);
});

testOnLinux(`Vitest runs the tests that import a virtual workspace again, and finds no test twice`, async () => {
  const makeTest = specifier => `import {test} from 'vitest';\nimport value from '${specifier}';\ntest('prints', () => console.log('changed', value));\n`;

  const project = await makeWatchedProject({vitest: `3.2.7`, vite: `7.3.7`}, {
    'lib.test.js': makeTest(`lib`),
    'control.test.js': makeTest(`./control.js`),
    'packages/lib/own.test.js': `test('passes', () => {});\n`,
    'vitest.config.js': `export default {
      test: {globals: true, include: ['**/*.test.js'], exclude: []},
      plugins: [{name: 'observer', configureServer: ${AWAIT_CRAWL}}],
    };`,
  });

  const results = await compare(project, `vitest --watch`, async (watcher, isFixed) => {
    await watcher.printed(`watching`);
    await watcher.printed(`Waiting for file changes`);
    expect(watcher.stdout).toContain(`Test Files  3 passed (3)`);

    const printed = await editBoth(project, watcher, {expected: isFixed ? /new lib[^]*Waiting/ : null, control: /new control[^]*Waiting/});
    return printed.filter(value => value.startsWith(`new`));
  });

  expect(results).toEqual({stock: [`new control`], fixed: [`new lib`, `new control`]});
});

testOnLinux(`@parcel/watcher reports the virtual path, whether it watches the workspace or the project`, async () => {
  const project = await makeWatchedProject({'@parcel/watcher': `2.6.0`}, {'watch.cjs': `
    const watcher = require('@parcel/watcher');
    const lib = require('path').dirname(require.resolve('lib'));
    const print = label => (error, events) => events.forEach(({path}) => console.log('changed', label, path));

    (async () => {
      await watcher.subscribe(lib, print('left')).then(subscription => subscription.unsubscribe(), () => {});
      await watcher.subscribe(lib, print('workspace')).catch(() => console.log('changed nothing'));
      await watcher.subscribe(process.cwd(), print('project'));
      await watcher.subscribe(process.cwd(), print('ignoring'), {ignore: ['.yarn']});
      console.log('watching');
    })();
  `});

  const results = await compare(project, `node watch.cjs`, async (watcher, isFixed) => {
    await watcher.printed(`watching`);

    // The native watcher can lose an edit that comes while it's reporting another, so each is waited for in full.
    const reported = (labels, file) => new RegExp(`^${labels.map(label => `(?=[^]*changed ${label} .*${file}\n)`).join(``)}`);

    const lines = await editBoth(project, watcher, {
      expected: reported([`project`, `ignoring`, ...isFixed ? [`workspace`] : []], LIB),
      control: reported([`project`, `ignoring`], CONTROL),
    });

    return lines.filter(line => !line.endsWith(CONTROL)).map(line => line.replace(project.root, ``).replace(VIRTUAL_LIB, `virtual`).replace(`/${LIB}`, `real`)).sort();
  });

  expect(results).toEqual({
    stock: [`ignoring real`, `nothing`, `project real`],
    fixed: [`ignoring real`, `project real`, `project virtual`, `workspace virtual`],
  });
});

testOnLinux(`chokidar and webpack see the edit either way, and fsevents keeps Yarn's patch`, async () => {
  const project = await makeWatchedProject({chokidar: `3.6.0`, webpack: `5.102.1`}, {'main.js': `import lib from 'lib';\nconsole.log(lib);\n`, 'watch.cjs': `
    require('chokidar').watch(require('path').dirname(require.resolve('lib')))
      .on('ready', () => console.log('watching'))
      .on('change', file => console.log('changed', file));

    require('webpack')({entry: './main.js', mode: 'development', devtool: false}).watch({}, () => {
      console.log('bundled', /\\w+ lib(?=')/.exec(require('fs').readFileSync('dist/main.js', 'utf8'))?.[0]);
    });
  `});

  const results = await compare(project, `node watch.cjs`, async watcher => {
    await watcher.printed(`watching`);
    await watcher.printed(`bundled old lib`);

    project.write(LIB, exporting(`new lib`));

    await watcher.printed(`bundled new lib`);
    await watcher.printed(/changed .*\n/);
    return /changed (.*)/.exec(watcher.stdout)[1];
  });

  expect(results).toEqual({stock: expect.stringMatching(VIRTUAL_LIB), fixed: expect.stringMatching(VIRTUAL_LIB)});
  expect(project.read(`yarn.lock`)).toContain(`builtin<compat/fsevents>`);
});
