// The scripts here take their time on purpose: what is tested is what foreach does not do meanwhile.
import {makeProject} from '../rig';

test(`a build that is merely slow gets no hint about jobs, whether it works or waits`, async () => {
  const project = await makeProject({}, {workspaces: {
    a: {scripts: {build: `node -e "setTimeout(() => {}, 12000)"`}},
    b: {scripts: {build: `sleep 12`}},
    c: {scripts: {build: `true`}},
  }});

  expect(await project.yarn(`workspaces foreach -Ap -j 2 run build`)).toMatchObject({code: 0, stderr: ``});
});

test(`after a Ctrl-C, a clean-up may take longer than any default timeout`, async () => {
  const project = await makeProject({}, {
    workspaces: {a: {scripts: {dev: `node ../../tidy.cjs`}}},
    files: {'tidy.cjs': `process.on('SIGINT', () => setTimeout(() => { console.log('saved'); process.exit(); }, 7000)); console.log('up'); setInterval(() => {}, 1000);`},
  });

  const run = project.start(`workspaces foreach -A run dev`);
  await run.printed(`up`);
  run.child.kill(`SIGINT`);

  expect(await run.result).toMatchObject({code: 130, stdout: `up\nsaved\n`});
});
