import {readSettings} from '../inputs/settings';
import {parseManifest, readManifests} from '../inputs/workspaces';
import type {JsonObject} from '../json';
import type {TreeLayout} from '../tree/layout';

const SETTINGS = {
  nodeLinker: null,
  installStatePath: null,
  pnpmStoreFolder: null,
  defaultProtocol: null,
  packageExtensions: null,
  catalog: null,
  catalogs: null,
  enableScripts: null,
  enableTransparentWorkspaces: `true`,
  installInputs: null,
  postInstallScript: null,
  treeChangedScript: null,
};

/** What a project's own files say, for a check that has no stamp to go by. */
export interface ProjectFiles {
  root: string;
  settings: JsonObject;
  layout: TreeLayout;
  /** By the workspace's folder. */
  manifests: Map<string, JsonObject>;
}

export function readLayout(root: string): Pick<ProjectFiles, `settings` | `layout`> {
  const {settings} = readSettings({root, cwd: root}, SETTINGS);

  const layout = {
    linker: `${settings.nodeLinker ?? `pnp`}`,
    installState: `${settings.installStatePath ?? `.yarn/install-state.gz`}`,
    pnpmStore: `${settings.pnpmStoreFolder ?? `node_modules/.store`}`,
  };

  return {settings, layout};
}

export function parseManifests(root: string): ProjectFiles[`manifests`] {
  return new Map([...readManifests(root)].map(([folder, text]) => [folder, parseManifest(folder, text)]));
}
