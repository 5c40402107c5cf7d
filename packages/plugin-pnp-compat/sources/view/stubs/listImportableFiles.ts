import {joinNames} from '../../fileNames';
import type {ModuleFinder} from '../../ModuleFinder';
import {getExports, JAVASCRIPT_FILE, listTargets} from '../../PackageFiles';

/** The files that a target of `exports` or `imports` can lead to. */
function expandTarget(finder: ModuleFinder, target: string): Array<string> {
  // Before there were patterns, a target could be a folder.
  const parts = joinNames(target.endsWith(`/`) ? `${target}*` : target).split(`*`);
  if (parts.length === 1)
    return [finder.findFile(target) ?? []].flat();

  const [prefix, suffix] = [parts[0], parts.at(-1)!];
  return finder.files.names.filter(name => name.startsWith(prefix) && name.endsWith(suffix) && JAVASCRIPT_FILE.test(name));
}

/**
 * The JavaScript files that a specifier can lead to from outside the package. Binaries are left out: many only do
 * their work if they are the very file that Node was started with, and would do nothing through a stub.
 */
export function listImportableFiles(finder: ModuleFinder): Set<string> {
  const {main = `index`, module, browser, bin, imports} = finder.manifest;
  const exports = getExports(finder.manifest);

  const expand = (field: unknown): Array<string> => listTargets(field).flatMap(target => expandTarget(finder, target));

  const mainFiles = expand([main, module, browser, exports?.get(`.`)]);
  const otherFiles = expand(exports === null ? `*` : [[...exports.values()], imports]);
  const binaries = expand(bin);

  return new Set([...mainFiles, ...otherFiles.filter(name => !binaries.includes(name))]);
}
