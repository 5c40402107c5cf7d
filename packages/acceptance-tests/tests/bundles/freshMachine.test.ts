import {execFileSync} from 'child_process';
import fs from 'fs';
import path from 'path';

import {makeFolder, ROOT, testOnLinux} from '../rig';

testOnLinux(`CI's PATH has Node, npm and git, and none of the other package managers that the machine has`, () => {
  const [machine, tools] = [makeFolder(), makeFolder()];
  const managers = [`yarn`, `pnpm`, `corepack`];

  for (const name of managers)
    fs.writeFileSync(path.join(machine, name), `#!/bin/sh\n`, {mode: 0o755});

  execFileSync(`bash`, [path.join(ROOT, `.ci/link-tools`), tools], {env: {...process.env, PATH: `${machine}:${process.env.PATH}`}});

  const script = `for name; do command -v "$name" > /dev/null && echo "$name"; done; true`;
  const found = execFileSync(`sh`, [`-c`, script, `sh`, `node`, `npm`, `git`, ...managers], {env: {PATH: tools}, encoding: `utf8`});

  expect(found).toBe(`node\nnpm\ngit\n`);
});
