/**
 * Seam: the fields of `Project` and `Workspace`, and `Project#setupWorkspaces`.
 *
 * `Project.find` reads the lockfile and every manifest, and `restoreInstallState` the install state. Running a
 * script needs next to none of that. Here a project is put together from what an earlier Yarn has noted, and each
 * large part is only read when something looks at it. To its users it's a whole project.
 */
import {type Configuration, type Descriptor, type Locator, Manifest, Project, Workspace} from '@yarnpkg/core';
import {Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';

import {addScripts} from './addedScripts';

/** What `Workspace#setup` works out, apart from the manifest. */
export interface WorkspaceOutline {
  relativeCwd: PortablePath;
  anchoredLocator: Locator;
  anchoredDescriptor: Descriptor;
  workspacesCwds: Array<PortablePath>;
}

/** What can be told of a project's resolution fields without loading them. */
export interface SnapshotOutline {
  fields: Array<string>;
  /** The keys of `linkersCustomData`. */
  linkerKeys: Array<string>;
}

const WORKSPACE_FIELDS = [`cwd`, `project`, `manifest`, `relativeCwd`, `anchoredLocator`, `anchoredDescriptor`, `workspacesCwds`];
const LAYOUT_FIELDS = [`configuration`, `cwd`, `workspaces`, `workspacesByCwd`, `workspacesByIdent`];

/** Makes the fields get their values at the first use of any of them. */
function defineLazily(target: object, fields: Array<string>, load: () => object): void {
  const settle = (): void => {
    const values = load();

    for (const field of fields)
      Object.defineProperty(target, field, {value: Reflect.get(values, field), writable: true, configurable: true, enumerable: true});
  };

  for (const field of fields) {
    Object.defineProperty(target, field, {
      configurable: true,
      enumerable: true,
      get: () => {
        settle();
        return Reflect.get(target, field);
      },
      set: value => {
        settle();
        Reflect.set(target, field, value);
      },
    });
  }
}

/** Plugins look for their own entry at each script. Learning that there is none loads nothing. */
function makeLazyMap<Value>(keys: Array<string>, load: () => Map<string, Value>): Map<string, Value> {
  return new Proxy(new Map(), {
    get: (_, member) => {
      if (member === `get`)
        return (key: string) => keys.includes(key) ? load().get(key) : undefined;

      const map = load();
      const value = Reflect.get(map, member);
      return typeof value === `function` ? value.bind(map) : value;
    },
  });
}

/** Whether this Yarn's projects have the shape that is assumed here. */
export function canOutline(project: Project): boolean {
  const methods = [`setupWorkspaces`, `addWorkspace`].map(name => Reflect.get(project, name));

  return methods.every(method => typeof method === `function`)
    && LAYOUT_FIELDS.every(field => field in project)
    && Object.keys(project.topLevelWorkspace).sort().join() === [...WORKSPACE_FIELDS].sort().join();
}

/** All that a project knows from its lockfile and its install state. */
export function getResolutionFields(project: Project): Record<string, unknown> {
  const entries = Object.entries(project).filter(([field, value]) => !LAYOUT_FIELDS.includes(field) && typeof value !== `function`);
  return Object.fromEntries(entries);
}

export function outlineWorkspace({relativeCwd, anchoredLocator, anchoredDescriptor, workspacesCwds}: Workspace): WorkspaceOutline {
  return {relativeCwd, anchoredLocator, anchoredDescriptor, workspacesCwds: [...workspacesCwds]};
}

/** A project with no workspaces yet, whose install state counts as restored. */
export function makeLazyProject(configuration: Configuration, {fields, linkerKeys}: SnapshotOutline, loadFields: () => object): Project {
  const project = new Project(configuration.projectCwd!, {configuration});

  defineLazily(project, fields.filter(field => field !== `linkersCustomData`), loadFields);
  project.linkersCustomData = makeLazyMap(linkerKeys, () => (loadFields() as Project).linkersCustomData);
  project.restoreInstallState = async () => {};

  return project;
}

/** Finds the workspaces as Yarn does. */
export async function setUpWorkspaces(project: Project): Promise<void> {
  await (project as unknown as {setupWorkspaces(): Promise<void>}).setupWorkspaces();
}

/** Reads a workspace's manifest at its first use. All workspaces share this getter, which keeps them cheap to make. */
const LAZY_MANIFEST: PropertyDescriptor = {
  configurable: true,
  enumerable: true,
  get(this: Workspace) {
    const manifest = Manifest.fromText(xfs.readFileSync(ppath.join(this.cwd, Filename.manifest), `utf8`));

    Object.defineProperty(this, `manifest`, {value: manifest, writable: true});
    addScripts(this);
    return manifest;
  },
};

export function addLazyWorkspaces(project: Project, outlines: Array<WorkspaceOutline>): void {
  for (const outline of outlines) {
    const cwd = outline.relativeCwd === `.` ? project.cwd : ppath.join(project.cwd, outline.relativeCwd);
    const workspace = Object.assign(new Workspace(cwd, {project}), outline, {workspacesCwds: new Set(outline.workspacesCwds)});

    Object.defineProperty(workspace, `manifest`, LAZY_MANIFEST);
    (project as unknown as {addWorkspace(workspace: Workspace): void}).addWorkspace(workspace);
  }
}
