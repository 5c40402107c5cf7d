import {structUtils} from '@yarnpkg/core';
import {npath, type PortablePath, ppath} from '@yarnpkg/fslib';

/** A path with a protocol, or a bare one that starts with a dot. */
const PATH_RANGE = /^(file:|link:|portal:|exec:|(?=\.\.?\/))(.+)$/s;

/** One of the `&`-separated paths of a `patch:` range, after its flags. `~/` is the project's root. */
const RELATIVE_PATCH = /^(.*!)?(?!~\/|builtin<)([^!]+)$/s;

/** Passes each relative path in a range through `rebase`. */
export function rebaseRange(range: string, rebase: (path: PortablePath) => string): string {
  const rebaseIfRelative = (text: string): string => {
    const path = npath.toPortablePath(text);
    return ppath.isAbsolute(path) ? text : rebase(path);
  };

  if (!range.startsWith(`patch:`))
    return range.replace(PATH_RANGE, (_, protocol: string, path: string) => `${protocol || `file:`}${rebaseIfRelative(path)}`);

  const rebasePatch = (patch: string): string => {
    return patch.replace(RELATIVE_PATCH, (_, flags = ``, path: string) => `${flags}${rebaseIfRelative(path)}`);
  };

  const parts = structUtils.parseRange(range);
  const selector = parts.selector.split(`&`).map(rebasePatch).join(`&`);

  return selector === parts.selector ? range : structUtils.makeRange({...parts, selector});
}

/** Gives the range that means in one folder what another means in another. */
export function moveRange(range: string, from: PortablePath, to: PortablePath): string {
  return rebaseRange(range, path => {
    const relative = ppath.relative(to, ppath.resolve(from, path));
    return relative === `..` || relative.startsWith(`../`) ? relative : `./${relative}`;
  });
}
