import {parseSyml} from '@yarnpkg/parsers';
import {basename, resolve} from 'node:path';

import type {YarnProject} from './findProject';
import {readIfPresent} from './readIfPresent';

export interface ListedBundle {
  /** Such as `plugin-skein-tasks`. */
  name: string;
  file: string;
  /** Where Yarn fetches the file from when it's missing. */
  url: string | null;
}

/** The entries of `plugins` in the project's .yarnrc.yml whose file is named like a bundle of Skein's. */
export function listImported({root, rcFile}: YarnProject): Array<ListedBundle> {
  const {plugins} = parseSyml(readIfPresent(rcFile));

  return (Array.isArray(plugins) ? plugins : []).flatMap(entry => {
    const file = resolve(root, `${entry?.path ?? entry}`);
    const name = /^(plugin-skein(?:-[\w-]+)?)\.c?js$/.exec(basename(file))?.[1];

    return name === undefined ? [] : [{name, file, url: /^https?:/.test(entry.spec) ? entry.spec : null}];
  });
}
