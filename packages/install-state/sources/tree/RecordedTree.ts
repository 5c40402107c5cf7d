/** What a linker has written about the packages that it installed. */
export interface RecordedTree {
  /** The files or folders of each package, by plain locator. Workspaces and links may be left out. */
  packages: Map<string, Array<string>>;
  /** The plain locator that a package gets for a name; `LINKED` if that isn't recorded, and undefined if it gets nothing. */
  resolve(parent: string, name: string): string | undefined;
  /** The names that a workspace was given, by its locator, where the linker keeps workspaces apart. */
  listDependencies(workspace: string): Array<string>;
}

export const LINKED = `linked`;

export function addLocation({packages}: Pick<RecordedTree, `packages`>, locator: string, location: string): void {
  packages.set(locator, [...packages.get(locator) ?? [], location]);
}
