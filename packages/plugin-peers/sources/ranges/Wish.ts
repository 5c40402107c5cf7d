import {type Descriptor, type Ident, type Locator, type Project, semverUtils, structUtils, type Workspace} from '@yarnpkg/core';

import {findCatalogEntry} from './catalogs';

/** Versions of one package: `^1`, `workspace:^`, `npm:host@^1` or `jsr:^1`. */
export interface VersionWish {
  kind: `version`;
  /** The package's name in the npm registry. For an alias, that isn't the peer's name. */
  target: Ident;
  range: string;
  needsWorkspace: boolean;
  /** What goes before a version to make a dependency's range of it, such as `npm:host@`. */
  prefix: string;
}

/** Whatever one range leads to: a tag, a git repository, a URL, a folder or a patch. It says nothing about versions. */
export interface SourceWish {
  kind: `source`;
  /** The range as a dependency would have it. */
  descriptor: Descriptor;
  /** The workspace whose folder its paths start from. Null if it's a third party's. */
  base: Workspace | null;
  /** For a tag, the package's name in the npm registry. */
  target: Ident | null;
}

/** What a peer's range stands for. */
export type Wish = VersionWish | SourceWish;

/** The name under which the npm registry's protocol serves a package of JSR. */
export function getJsrIdent({scope, name}: Ident): Ident {
  return structUtils.makeIdent(`jsr`, scope === null ? name : `${scope}__${name}`);
}

/** Null for a path, such as `workspace:packages/host`. */
function parseWorkspaceRange(ident: Ident, selector: string): VersionWish | null {
  const range = selector === `^` || selector === `~` ? `*` : selector;
  return semverUtils.validRange(range) && {kind: `version`, target: ident, range, needsWorkspace: true, prefix: `workspace:`};
}

/** `npm:` and `jsr:` are both followed by a semver range or a tag, with or without another name before it. */
function parseRegistryRange(descriptor: Descriptor, protocol: string, base: Workspace | null): Wish {
  const selector = descriptor.range.slice(protocol.length);
  const alias = structUtils.tryParseDescriptor(selector, true);

  const named = structUtils.convertToIdent(alias ?? descriptor);
  const target = protocol === `jsr:` ? getJsrIdent(named) : named;
  const range = alias?.range ?? selector;

  if (semverUtils.validRange(range) === null)
    return {kind: `source`, descriptor, base, target: /^(?!v)[\w.-]+$/i.test(range) ? target : null};

  const prefix = alias === null ? protocol : `${protocol}${structUtils.stringifyIdent(alias)}@`;
  return {kind: `version`, target, range, needsWorkspace: false, prefix};
}

/** Reads a peer's range as Yarn would read it in the `dependencies` of the package that declares it. */
export function parseWish(project: Project, declarer: Locator, ident: Ident, written: string): Wish {
  const {configuration} = project;

  if (semverUtils.validRange(written) !== null)
    return {kind: `version`, target: ident, range: written, needsWorkspace: false, prefix: `npm:`};

  const catalogRange = findCatalogEntry(configuration, structUtils.stringifyIdent(ident), written)?.range;
  const base = catalogRange === undefined ? project.tryWorkspaceByLocator(declarer) : project.topLevelWorkspace;

  const descriptor = configuration.normalizeDependency(structUtils.makeDescriptor(ident, catalogRange ?? written));
  const protocol = /^[a-z]+:/.exec(descriptor.range)?.[0];

  if (protocol === `npm:` || (protocol === `jsr:` && configuration.plugins.has(`@yarnpkg/plugin-jsr`)))
    return parseRegistryRange(descriptor, protocol, base);

  const workspaceWish = protocol === `workspace:` ? parseWorkspaceRange(ident, descriptor.range.slice(protocol.length)) : null;
  return workspaceWish ?? {kind: `source`, descriptor, base, target: null};
}
