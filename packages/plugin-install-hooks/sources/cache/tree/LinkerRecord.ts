import {readText} from '@yarn-skein/core/files/portable';
import {parseYaml} from '@yarn-skein/install-state/internal/files';
import {toMap} from '@yarn-skein/install-state/internal/json';
import {NODE_MODULES_STATE} from '@yarn-skein/install-state/internal/tree';
import {type PortablePath, ppath} from '@yarnpkg/fslib';

export const RECORD_NAME = ppath.basename(NODE_MODULES_STATE as PortablePath);

/** What the node-modules linker says that it has made. All else in a node_modules folder is the user's, or a tool's. */
export class LinkerRecord {
  /** The `nmMode` that the linker has used. It falls back from `hardlinks-global` if the store is on another device. */
  readonly mode: unknown;
  /** The locator at each location. */
  readonly packages = new Map<PortablePath, string>();
  /** The packages and the binaries of each node_modules folder, by their paths. */
  private readonly children = new Map<PortablePath, Array<PortablePath>>();

  private constructor(root: PortablePath, text: string) {
    const {__metadata: metadata, ...entries} = parseYaml(NODE_MODULES_STATE, text);
    this.mode = toMap(metadata).get(`nmMode`);

    for (const [locator, entry] of Object.entries(entries)) {
      const locations = toMap(entry).get(`locations`);

      for (const location of Array.isArray(locations) ? locations : []) {
        const folder = /^(.*\bnode_modules)\/(?:@[^/]+\/)?[^/]+$/.exec(location)?.[1] as PortablePath | undefined;

        if (folder !== undefined) {
          this.packages.set(ppath.join(root, location), locator);
          this.addChild(ppath.join(root, folder), ppath.join(root, location));
        }
      }

      for (const [parent, binaries] of toMap(toMap(entry).get(`bin`))) {
        const folder = ppath.join(root, parent as PortablePath, `node_modules`);

        for (const name of toMap(binaries).keys())
          for (const extension of process.platform === `win32` ? [``, `.cmd`] : [``])
            this.addChild(folder, ppath.join(folder, `.bin/${name}${extension}`));
      }
    }
  }

  /** Null if there is none. */
  static read(root: PortablePath, file = ppath.join(root, NODE_MODULES_STATE)): LinkerRecord | null {
    const text = readText(file);
    return text === null ? null : new LinkerRecord(root, text);
  }

  /** Every node_modules folder that it has put something in, also inside packages. */
  listFolders(): Array<PortablePath> {
    return [...this.children.keys()];
  }

  listChildren(folder: PortablePath): Array<PortablePath> {
    return this.children.get(folder) ?? [];
  }

  private addChild(folder: PortablePath, child: PortablePath): void {
    if (!this.children.has(folder))
      this.children.set(folder, []);

    this.children.get(folder)!.push(child);
  }
}
