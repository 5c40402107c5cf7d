import {YARN_RELEASES} from '../rig';

import {testEverything} from './everything';

describe.each(Object.keys(YARN_RELEASES))(`Yarn %s`, yarn => {
  test.each([`pnp`, `node-modules`, `pnpm`])(`every feature works in one project under %s`, nodeLinker => testEverything(yarn, nodeLinker));
});
