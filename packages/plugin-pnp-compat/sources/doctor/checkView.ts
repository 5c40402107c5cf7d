import {getTypesName} from '@yarn-skein/core/config/packageNames';
import {isBuiltin} from 'module';

import {findCompilerWithoutPnp} from '../typescript/compilers';
import {getViewSetting} from '../view/setting';
import {isViewCurrent} from '../view/state';

import {type Examination, type Finding, suggestExtension} from './Finding';

export async function* checkViewIsThere({graph: {project, root}}: Examination): AsyncIterable<Finding> {
  const setting = getViewSetting(project.configuration);
  const compiler = await findCompilerWithoutPnp(project);

  if (setting === false && compiler !== null) {
    yield {
      check: `typescript-without-pnp`,
      subject: compiler,
      message: `${compiler} can't read Plug'n'Play under this Yarn, and the types view is off, so it resolves no package.`,
      fix: `Set pnpTypesView: auto in .yarnrc.yml`,
      edit: {keys: [`pnpTypesView`], value: `auto`},
    };
  } else if ((setting === true || compiler !== null) && !isViewCurrent(project)) {
    yield {
      check: `view-out-of-date`,
      subject: root.name,
      message: `The types view is missing, or older than the packages that it copies.`,
      fix: `Run yarn install`,
    };
  }
}

/** The view lets the types of a package import whatever is installed, as node_modules would. */
export function* checkBorrowedTypes({graph, view}: Examination): Iterable<Finding> {
  for (const {name: packageName, reference, imports} of view?.copies ?? []) {
    const pkg = graph.getInstances(packageName).find(instance => instance.reference === reference);
    if (pkg === undefined)
      continue;

    for (const name of imports) {
      const names = [name, getTypesName(name)];
      const isKnown = names.some(name => name === pkg.name || pkg.dependencies.has(name) || graph.root.dependencies.has(name));

      // Node's types are global, so it doesn't matter who brings them.
      if (isKnown || name === `node` || isBuiltin(name) || pkg.peers.has(name))
        continue;

      const borrowed = graph.findHoisted(name) ?? graph.findHoisted(getTypesName(name));
      if (borrowed === undefined)
        continue;

      const {version} = graph.getDescription(pkg);
      const range = `^${graph.getDescription(borrowed).version}`;

      yield {
        check: `view-undeclared-types`,
        subject: `${pkg.name}@${version}`,
        message: `The types of ${pkg.name}@${version} import ${name} without declaring it. `
          + `The types view allows that, and Plug'n'Play doesn't.`,
        fix: suggestExtension(`${pkg.name}@^${version}`, `dependencies`, borrowed.name, range).fix,
      };
    }
  }
}
