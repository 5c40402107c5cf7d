import {makeProject} from '../rig';

const parseExplanation = text => Object.fromEntries(text.trimEnd().split(`\n`).map(line => line.split(/: (.*)/)));

test(`--explain shows which part of the key differs, and no variable's value`, async () => {
  const project = await makeProject({policy: {allow: false}}, {
    bundles: [`install-hooks`],
    install: false,
    settings: {installInputs: {files: [`extra/**`], fields: [`policy`], env: [`FLAVOUR`]}},
    files: {'extra/a': `1`},
  });

  const explain = async () => parseExplanation(await project.output(`install-cache key --explain`));
  let before = await explain();

  expect([`${before.key}\n`, before.abi, before.linker]).toEqual([await project.output(`install-cache key`), process.versions.modules, `pnp`]);

  for (const [part, change] of [
    [`file extra/a`, () => project.write(`extra/a`, `2`)],
    [`workspace . policy`, () => project.editManifest({policy: {allow: true}})],
    [`variable FLAVOUR`, () => project.env.FLAVOUR = `a-secret`],
    [`workspace . lavamoat`, () => project.editManifest({lavamoat: {allowScripts: {greeter: true}}})],
    [`file backstage.json`, () => project.write(`backstage.json`, {version: `1.0.0`})],
    [`installCacheRebuild`, () => project.editSettings({installCacheRebuild: [`greeter`]})],
  ]) {
    change();

    const after = await explain();
    expect(Object.keys(after).filter(name => after[name] !== before[name] && name !== `fingerprint`)).toEqual([part, `key`]);
    expect(JSON.stringify(after)).not.toContain(`a-secret`);

    before = after;
  }

  project.editSettings({installCacheRebuild: [`greeter@1`]});
  expect(await project.yarn(`install-cache key`)).toMatchObject({code: 1, stderr: expect.stringContaining(`.yarnrc.yml, installCacheRebuild: expected names`)});
});

test(`a git worktree inside a checkout has the same key`, async () => {
  const project = await makeProject({}, {install: false, settings: {supportedArchitectures: {os: [`current`, `darwin`]}}});

  for (const file of [`package.json`, `yarn.lock`, `.yarnrc.yml`])
    project.write(`.worktrees/x/${file}`, project.read(file));

  expect(await project.output(`install-cache key --explain`, {cwd: `.worktrees/x`})).toBe(await project.output(`install-cache key --explain`));
});
