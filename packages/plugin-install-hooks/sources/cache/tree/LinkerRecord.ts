import {parseYaml, readText} from '@yarn-skein/install-state/internal/files';
import {toMap} from '@yarn-skein/install-state/internal/inputs';
import {NODE_MODULES_STATE} from '@yarn-skein/install-state/internal/tree';
import path from 'path';

export const RECORD_NAME = path.basename(NODE_MODULES_STATE);

/** What the node-modules linker says that it has made. All else in a node_modules folder is the user's, or a tool's. */
export class LinkerRecord {
  /** The locator at each location. */
  readonly packages = new Map<string, string>();
  /** The packages and the binaries of each node_modules folder, by their paths. */
  private readonly children = new Map<string, Array<string>>();

  private constructor(root: string, text: string) {
    for (const [locator, entry] of Object.entries(parseYaml(NODE_MODULES_STATE, text))) {
      const locations = toMap(entry).get(`locations`);

      for (const location of Array.isArray(locations) ? locations : []) {
        const folder = /^(.*\bnode_modules)\/(?:@[^/]+\/)?[^/]+$/.exec(location)?.[1];

        if (folder !== undefined) {
          this.packages.set(path.join(root, location), locator);
          this.addChild(path.join(root, folder), path.join(root, location));
        }
      }

      for (const [parent, binaries] of toMap(toMap(entry).get(`bin`))) {
        const folder = path.join(root, parent, `node_modules`);

        for (const name of toMap(binaries).keys())
          for (const extension of process.platform === `win32` ? [``, `.cmd`] : [``])
            this.addChild(folder, path.join(folder, `.bin`, name + extension));
      }
    }
  }

  /** Null if there is none. */
  static read(root: string, file = path.join(root, NODE_MODULES_STATE)): LinkerRecord | null {
    const text = readText(file);
    return text === null ? null : new LinkerRecord(root, text);
  }

  /** Every node_modules folder that it has put something in, also inside packages. */
  listFolders(): Array<string> {
    return [...this.children.keys()];
  }

  listChildren(folder: string): Array<string> {
    return this.children.get(folder) ?? [];
  }

  private addChild(folder: string, child: string): void {
    if (!this.children.has(folder))
      this.children.set(folder, []);

    this.children.get(folder)!.push(child);
  }
}
