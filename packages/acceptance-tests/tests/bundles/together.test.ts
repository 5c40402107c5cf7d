import {LINKERS} from '../rig';

import {runTogether} from './together';

test.each(LINKERS)(`all the plugins work together under %s`, async linker => {
  await runTogether({linker, bundles: [`skein`]});
});
