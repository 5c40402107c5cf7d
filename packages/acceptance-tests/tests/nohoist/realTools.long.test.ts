import fs from 'fs';

import {makeMonorepo} from './setUp';

// Later versions also look where Node does.
test(`Grunt's loadNpmTasks finds a plugin only once it is kept`, async () => {
  const project = await makeMonorepo([`app/grunt*`], {app: {devDependencies: {'grunt': `1.0.4`, 'grunt-contrib-concat': `1.0.1`}}}, {realRegistry: true, files: {
    'packages/app/a.txt': `a`,
    'packages/app/b.txt': `b`,
    'packages/app/Gruntfile.js': `module.exports = grunt => {
      grunt.initConfig({concat: {'out.txt': ['a.txt', 'b.txt']}});
      grunt.loadNpmTasks('grunt-contrib-concat');
    };`,
  }});

  await project.output(`grunt concat`, {cwd: `packages/app`});
  expect(project.read(`packages/app/out.txt`)).toBe(`a\nb`);

  await project.output(`install`, {env: {YARN_ENABLE_NOHOIST: `false`}});
  expect((await project.yarn(`grunt concat`, {cwd: `packages/app`})).stdout).toContain(`Local Npm module "grunt-contrib-concat" not found`);
}, 300_000);

test(`React Native is where its native projects look for it, and is the one copy that everything shares`, async () => {
  const project = await makeMonorepo([`**/react-native`], {
    app: {dependencies: {'react': `18.3.1`, 'react-native': `0.76.9`, 'react-native-svg': `15.8.0`, 'ui': `workspace:*`, '@react-native-community/cli': `15.0.1`}},
    ui: {peerDependencies: {'react-native': `*`}},
  }, {realRegistry: true});

  const home = project.path(`packages/app/node_modules/react-native`);

  expect([fs.lstatSync(home).isDirectory(), fs.existsSync(`${home}/scripts/react_native_pods.rb`)]).toEqual([true, true]);
  expect([`react-native`, `react`, `metro-runtime`].map(name => project.exists(`node_modules/${name}`))).toEqual([false, true, true]);

  const script = `
    const from = (name, folder) => path.dirname(require.resolve(name + '/package.json', {paths: [folder]}));
    [from('react-native-svg', '.'), from('ui', '.'), from('@react-native/virtualized-lists', from('react-native', '.'))].map(user => from('react-native', user)).join()
  `;
  expect(await project.output([`node`, `-p`, script], {cwd: `packages/app`})).toBe(`${[home, home, home]}\n`);

  const {reactNativePath, commands} = JSON.parse(await project.output(`react-native config`, {cwd: `packages/app`}));
  expect([reactNativePath, commands.map(({name}) => name)]).toEqual([home, expect.arrayContaining([`bundle`, `start`])]);
}, 300_000);
