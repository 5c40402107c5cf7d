import {getTypesName, toWrittenRange} from '@yarn-skein/core/config/packageNames';
import {structUtils} from '@yarnpkg/core';
import {isBuiltin} from 'module';

import {type Examination, type Finding, formatAddCommand} from './Finding';

/** The root's node_modules is above every workspace, so with the types view the compiler lets these pass. */
export function* checkRootImports({graph, sources}: Examination): Iterable<Finding> {
  const {configuration, topLevelWorkspace: {manifest: rootManifest}} = graph.project;
  if (configuration.get(`pnpFallbackMode`) === `all`)
    return;

  for (const [workspace, pkg] of graph.workspaces) {
    const peers = [...workspace.manifest.peerDependencies.values()].map(structUtils.stringifyIdent);
    const known = new Set([pkg.name, ...pkg.dependencies.keys(), ...peers]);

    for (const {name, file, isTypeScript} of sources.get(workspace)!.imports) {
      const candidates = isTypeScript ? [name, getTypesName(name)] : [name];
      const rootName = candidates.find(candidate => graph.root.dependencies.has(candidate));

      if (rootName === undefined || isBuiltin(name) || known.has(name) || known.has(rootName))
        continue;

      const {identHash} = structUtils.parseIdent(rootName);
      const range = toWrittenRange((rootManifest.dependencies.get(identHash) ?? rootManifest.devDependencies.get(identHash))?.range ?? `*`);

      known.add(name);

      yield {
        check: `root-only-import`,
        subject: pkg.name,
        message: `${pkg.name} imports ${name} (in ${file}), but only the root declares ${rootName === name ? `it` : rootName}.`,
        fix: `Run ${formatAddCommand(workspace, `${rootName}@${range}`)}, with --dev if it's only for development`,
      };
    }
  }
}
