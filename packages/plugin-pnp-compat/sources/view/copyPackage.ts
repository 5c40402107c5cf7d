import fs from 'fs';
import path from 'path';

import {JAVASCRIPT_FILE, listTargets, type PackageFiles, readManifest, TYPESCRIPT_FILE} from '../PackageFiles';
import {getPackageName} from '../packageNames';
import {listExtendedPackages, listMentionedPackages} from '../skim';

import {getModuleNames, nameModule} from './moduleNames';
import type {Stubs} from './Stubs';

export interface CopyOptions {
  /** Keeps the JavaScript too. */
  isWhole: boolean;
  /** The name under which emitted declarations may refer to the package. */
  publicName: string | null;
  /** Whether to name a module with `export =` too, which is more invasive. */
  allowFacade: boolean;
}

/** Writes what the compiler reads of a package, and returns the packages that this imports. */
export function copyPackage(files: PackageFiles, destination: string, stubs: Stubs, options: CopyOptions): Array<string> {
  const {isWhole, publicName} = options;

  const manifest = readManifest(files);
  const imports = new Set(listTargets(manifest.imports).flatMap(target => getPackageName(target) ?? []));

  const moduleNames = publicName === null ? null : getModuleNames(publicName, manifest, files.names);
  const hasCommonJsScope = files.names.some(name => /(^|\/)package\.json$/.test(name) && readManifest(files, name).type === `commonjs`);

  const names = files.names.filter(name => isWhole || name.endsWith(`.json`) || TYPESCRIPT_FILE.test(name) || JAVASCRIPT_FILE.test(name));
  for (const folder of new Set([`.`, ...names.map(name => path.dirname(name))]))
    fs.mkdirSync(path.join(destination, folder), {recursive: true});

  for (const name of names) {
    const file = path.join(destination, name);

    if (isWhole) {
      fs.writeFileSync(file, files.read(name));
    } else if (JAVASCRIPT_FILE.test(name)) {
      stubs.add(file, {isCommonJs: hasCommonJsScope || name.endsWith(`.cjs`)});
    } else {
      const content = files.read(name);
      // Only ASCII is looked for, and this is the fastest way to decode.
      const source = content.toString(`latin1`);

      for (const imported of name.endsWith(`.json`) ? listExtendedPackages(source) : listMentionedPackages(source))
        imports.add(imported);

      fs.writeFileSync(file, content);

      for (const [target, text] of moduleNames?.has(name) ? nameModule(name, source, moduleNames.get(name)!, options) : []) {
        if (target !== name)
          fs.mkdirSync(path.dirname(path.join(destination, target)), {recursive: true});

        fs.appendFileSync(path.join(destination, target), text);
      }
    }
  }

  return [...imports];
}
