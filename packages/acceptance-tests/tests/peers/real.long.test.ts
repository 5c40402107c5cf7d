import {on} from '../rig';

import {check, getPeerMessages, makePeersProject} from './setUp';

test(`a library for React 16 stops a strict install with React 18, until a rule accepts it`, async () => {
  const project = await makePeersProject({dependencies: {'react': `18.3.1`, 'react-dom': `18.3.1`, 'react-side-effect': `2.1.0`}}, {
    realRegistry: true,
    install: false,
    settings: {strictPeerDependencies: true},
    files: {'render.cjs': `const {createElement} = require('react');
      const Title = require('react-side-effect')(list => list.at(-1).text, () => {})(props => createElement('h1', null, props.text));
      console.log(require('react-dom/server').renderToString(createElement(Title, {text: 'Hello'})), Title.rewind());`},
  });

  expect(await project.yarn(`install`)).toMatchObject({code: 1, stdout: expect.stringContaining(`root → react-side-effect@2.1.0 needs react ^16.3.0, but root provides 18.3.1.`)});

  project.editSettings({peerDependencyRules: {allowedVersions: {'react-side-effect>react': `18`}}});

  expect(getPeerMessages(await project.output(`install`))).toEqual([]);
  expect(await check(project)).toMatchObject({code: 0});
  expect(await project.output(`node render.cjs`)).toBe(`<h1>Hello</h1> Hello\n`);
});

test(`project references whose libraries declare only peers compile under strict PnP`, async () => {
  const peerDependencies = {react: `^18`, typescript: `^5`};

  const tsconfig = (...references) => ({
    compilerOptions: {composite: true, strict: true, module: `node16`, target: `es2022`, outDir: `dist`, types: []},
    files: [`main.ts`],
    references: references.map(name => ({path: `../${name}`})),
  });

  const project = await makePeersProject({devDependencies: {'@types/react': `18.3.12`, 'react': `18.3.1`, 'typescript': `5.9.3`}}, {
    realRegistry: true,
    settings: {pnpMode: `strict`},
    workspaces: {
      button: {main: `dist/main.js`, peerDependencies},
      form: {main: `dist/main.js`, dependencies: on(`button`), peerDependencies},
    },
    files: {
      'packages/button/tsconfig.json': tsconfig(),
      'packages/button/main.ts': `import {createElement, type ReactElement} from 'react';\nexport const button = (text: string): ReactElement => createElement('button', null, text);\n`,
      'packages/form/tsconfig.json': tsconfig(`button`),
      'packages/form/main.ts': `import {button} from 'button';\nimport {createElement, type ReactElement} from 'react';\nexport const form: ReactElement = createElement('form', null, button('Send'));\n`,
    },
  });

  expect(await project.yarn(`tsc -b packages/form`)).toMatchObject({code: 1, stdout: expect.stringContaining(`Cannot find module 'react'`)});

  project.editSettings({resolvePeersFromWorkspaceRoot: true, strictPeerDependencies: true});
  await project.output(`install --immutable`);

  await project.output(`tsc -b`, {cwd: `packages/form`});
  expect(await project.output([`node`, `-p`, `require('./dist/main.js').form.props.children.type`], {cwd: `packages/form`})).toBe(`button\n`);
});
