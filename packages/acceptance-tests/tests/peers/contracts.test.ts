import {YARN_RELEASES} from '../rig';

import {testEverything} from './everything';

const LINKERS = [`node-modules`, `pnpm`, `pnp`];

// The long tier has the other pairs.
test.each(Object.keys(YARN_RELEASES).map((yarn, index) => [yarn, LINKERS[index % LINKERS.length]]))(`every feature works in one project on Yarn %s under %s`, testEverything);
