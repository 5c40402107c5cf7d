// A shared config names other configs and plugins in plain strings, as in `extends: ['other-config', './rules.js']`.
// A tool that has found the config in the view, as Stylelint does, looks for those from there too.
import {Filename} from '@yarnpkg/fslib';

import {resolveFrom} from '../fileNames';
import type {ModuleFinder} from '../ModuleFinder';
import {JAVASCRIPT_FILE, JSON_FILE} from '../PackageFiles';
import {getPackageName} from '../packageNames';
import type {PnpInstance} from '../PnpGraph';
import {listPlainStrings} from '../scanImports';

/** Configs are small, and to search the large packages would slow every install. */
const MAX_FILES = 100;
const MAX_BYTES = 64_000;

const CONFIG_KEY = /\b(?:extends|plugins|presets|parserPreset|customSyntax)['"]?\s*[:=]/;

/** Other packages, and JavaScript files of a package's own, that its copy must lead to. */
export interface Mentions {
  packages: Set<string>;
  files: Set<string>;
}

/** The dependencies and the JavaScript files that a package names without importing them. */
export function listNamedModules(pkg: PnpInstance, finder: ModuleFinder): Mentions {
  const packages = new Set<string>();
  const files = new Set<string>();

  const names = finder.files.names.filter(name => name !== Filename.manifest && (JAVASCRIPT_FILE.test(name) || JSON_FILE.test(name)));

  for (const name of names.length <= MAX_FILES ? names : []) {
    const content = finder.files.read(name);
    const source = content.length <= MAX_BYTES ? content.toString(`latin1`) : ``;

    for (const text of CONFIG_KEY.test(source) ? listPlainStrings(source) : []) {
      const packageName = getPackageName(text);
      const file = /^\.\.?\//.test(text) ? finder.findFile(resolveFrom(name, text)) : undefined;

      if (packageName !== null && pkg.dependencies.has(packageName))
        packages.add(packageName);
      if (file !== undefined)
        files.add(file);
    }
  }

  return {packages, files};
}
