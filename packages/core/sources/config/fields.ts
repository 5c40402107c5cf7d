import type {Workspace} from '@yarnpkg/core';
import {Filename, ppath} from '@yarnpkg/fslib';

export {isPlainObject} from '@yarn-skein/install-state/internal/json';

/** The package.json of a workspace, or of another folder, as messages name it. */
export function getManifestName({relativeCwd}: Pick<Workspace, `relativeCwd`>): string {
  return ppath.join(relativeCwd, Filename.manifest);
}

/** `tasks.build`, `tasks["test:unit"]` or `tasks.verify[0]`. */
export function fieldPath(parent: string, key: string | number): string {
  return typeof key === `string` && /^[a-z_]\w*$/i.test(key) ? `${parent}.${key}` : `${parent}[${JSON.stringify(key)}]`;
}

/** The file and the field, as error messages show them. */
export function locateField(workspace: Workspace, path: string): string {
  return `${getManifestName(workspace)}, ${path}`;
}
