import {readText} from '@yarn-skein/core/files/portable';
import {type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {digestToHex} from '../files/digests';
import type {WorkTree} from '../files/WorkTree';

import type {Declaration} from './Declaration';
import {explainDifference, type Facts, storeFacts} from './Facts';

const FORMAT_VERSION = 1;

/** The facts of a step's last good result in this checkout. They only serve to say why the next run misses. */
export class LastResult {
  private readonly file: PortablePath;

  constructor(private readonly tree: WorkTree, private readonly declaration: Declaration) {
    this.file = ppath.join(tree.stateFolder, `${digestToHex(declaration.reference).slice(0, 20)}.json`);
  }

  explainMiss(facts: Facts): string {
    try {
      const last = JSON.parse(readText(this.file) ?? `{}`);
      if (last.version === FORMAT_VERSION)
        return explainDifference(last.facts, facts, this.declaration.folder) ?? `its result is no longer in the cache`;
    } catch {
      // A file that is damaged is as good as none.
    }

    return `no earlier result`;
  }

  record(key: string, facts: Facts): void {
    // The key comes first, so that a hit can tell without parsing the file that there is nothing to write.
    const start = `{"version":${FORMAT_VERSION},"key":"${key}",`;

    try {
      if (!readText(this.file)?.startsWith(start)) {
        this.tree.makeStateFolder();
        xfs.writeFileSync(this.file, `${start}"facts":${JSON.stringify(storeFacts(facts))}}\n`);
      }
    } catch {
      // The next miss then has a poorer reason.
    }
  }
}
