import {describeUnderWine} from '../windows/wine';

import {release, v1} from './setUp';

describeUnderWine(`on Windows' Node`, wine => {
  test(`a stub loads the real module, and a .cmd shim runs a binary under Plug'n'Play`, async () => {
    const packages = [
      release(`host`, {'index.js': `exports.name = 'host';`}),
      release(`tool`, {
        'index.js': `export {name} from 'host';`,
        'cli.js': `import {name} from './index.js';\nconsole.log(name, process.argv[2]);\nprocess.exit(3);`,
      }, {type: `module`, bin: `cli.js`, dependencies: v1(`host`)}),
    ];

    // Wine refuses junctions, and only pretends to make symbolic links. So the stub is loaded from the store.
    const settings = {pnpTypesView: true, winLinkType: `symlinks`};
    const project = await wine.makeProject({dependencies: v1(`tool`)}, {bundles: [`pnp-compat`], settings, packages});

    const [{folder}] = JSON.parse(project.read(`node_modules/.types/.state.json`)).copies;
    project.write(`main.mjs`, `import {name} from './node_modules/.types/${folder}/node_modules/tool/index.js';\nconsole.log(name);`);

    expect(await project.output(`exec node.exe main.mjs`)).toBe(`host\n`);

    const shim = String.raw`node_modules\\.bin\\tool.cmd "a b"`;
    const script = `process.exitCode = require('child_process').spawnSync('${shim}', {shell: true, stdio: 'inherit'}).status`;

    expect(await wine.startNode([`-e`, script], {cwd: project.root, env: project.env}).result).toMatchObject({code: 3, stdout: `host a b\n`});
  }, 600_000);
});
