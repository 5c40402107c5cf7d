import type {Outcome} from '@yarn-skein/install-state/sources/stamp';
import {findForeignInstalls, FOREIGN_FILES, NODE_MODULES_STATE} from '@yarn-skein/install-state/sources/tree/layout';
import fs from 'fs';
import path from 'path';

/** Yarn trusts its record of node_modules even after npm has replaced packages there. Without the record, it links them all again. */
export function disownForeignTree(root: string, outcome: Outcome | null): void {
  if (outcome && findForeignInstalls(root, (file, date) => date !== outcome.foreignDates[file]).length > 0)
    for (const file of [NODE_MODULES_STATE, ...Object.keys(FOREIGN_FILES)])
      fs.rmSync(path.join(root, file), {force: true});
}
