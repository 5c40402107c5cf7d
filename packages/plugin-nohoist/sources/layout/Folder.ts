import type {PortablePath} from '@yarnpkg/fslib';

import type {Dependent, PackageNode, Site} from './graph';

/** A folder that has a node_modules, or could have one. Its parent is the next place where Node looks. */
export abstract class Folder {
  readonly children = new Map<string, PackageFolder>();

  /** What Yarn's hoister put in this folder. Empty for a folder that the hoister didn't make. */
  stockChildren: ReadonlyMap<string, PackageNode> = new Map();

  abstract readonly dependent: Dependent;

  constructor(readonly parent: Folder | null, readonly location: PortablePath, readonly site: Site) {}

  /** What `require(name)` finds from here. */
  resolve(name: string): PackageFolder | undefined {
    return this.children.get(name) ?? this.parent?.resolve(name);
  }
}

export class SiteFolder extends Folder {
  readonly dependent: Site;

  constructor(parent: Folder | null, site: Site) {
    super(parent, site.cwd, site);
    this.dependent = site;
  }
}

export class PackageFolder extends Folder {
  declare readonly parent: Folder;

  /** For a link that ends a cycle of conflicting versions, the ancestor that it leads back to. */
  original: PackageFolder | null = null;

  /** For a link that lets workspaces share a peer, the workspace whose copy it leads to. */
  provider: Site | null = null;

  constructor(parent: Folder, readonly name: string, readonly dependent: PackageNode) {
    super(parent, `${parent.location}/node_modules/${name}` as PortablePath, parent.site);
  }

  /** Whether Yarn's hoister put the same version in the same place. */
  get isStock(): boolean {
    return this.parent.stockChildren.get(this.name)?.version === this.dependent.version;
  }

  /** Equal for two folders from which Node would load the very same modules. */
  get identity(): unknown {
    return this.dependent.kind === `link` ? this.dependent.source : this.original ?? this;
  }
}
