/**
 * Seam: `Configuration.prototype.makeFetcher`.
 *
 * Yarn packs a git dependency by starting another Yarn in its clone, with a copy of `process.env` that no hook sees.
 * That Yarn has no Skein, and refuses any `YARN_` variable that it doesn't know. So the variables of Skein's settings
 * are taken out of `process.env` while a git dependency is fetched. Scripts keep them, as theirs is an earlier copy.
 */
import {Configuration, type Plugin} from '@yarnpkg/core';

import {processWide, warnMissingSeam} from '../processWide';

/** Yarn reads `YARN_INSTALL_CACHE` and `yarn_install-cache` alike. */
function normalize(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, ``);
}

/** The fetches of an install overlap, so the variables come back when the last of them has ended. */
class HiddenVariables {
  readonly names = new Set<string>();

  private readonly values = new Map<string, string>();
  private fetchCount = 0;

  async during<T>(fetch: () => Promise<T>): Promise<T> {
    this.fetchCount++;

    for (const name of this.names) {
      const value = process.env[name];
      if (value !== undefined)
        this.values.set(name, value);

      delete process.env[name];
    }

    try {
      return await fetch();
    } finally {
      if (--this.fetchCount === 0)
        Object.assign(process.env, Object.fromEntries(this.values));
    }
  }
}

function patchMakeFetcher(): HiddenVariables {
  const hidden = new HiddenVariables();

  const {makeFetcher} = Configuration.prototype;
  if (typeof makeFetcher !== `function`) {
    warnMissingSeam(`Configuration#makeFetcher`, `its YARN_ variables reach git dependencies`);
    return hidden;
  }

  Configuration.prototype.makeFetcher = function () {
    const fetcher = makeFetcher.call(this);
    const fetchAsUsual = fetcher.fetch.bind(fetcher);

    fetcher.fetch = (locator, options) => {
      // Yarn pins every git dependency to a commit, wherever it's hosted.
      const isFromGit = /[#&]commit=|\.git#|#[0-9a-f]{40}$/.test(locator.reference);
      return isFromGit ? hidden.during(() => fetchAsUsual(locator, options)) : fetchAsUsual(locator, options);
    };

    return fetcher;
  };

  return hidden;
}

/** Nothing is patched unless one of these settings comes from the environment. */
export function hideFromGitDependencies(settings: Plugin[`configuration`] = {}): void {
  const variables = processWide(`yarnVariables`, () => Object.keys(process.env).filter(name => /^yarn_/i.test(name)));
  const wanted = Object.keys(settings).map(name => normalize(`yarn_${name}`));

  for (const name of variables)
    if (wanted.includes(normalize(name)))
      processWide(`gitEnvironment`, patchMakeFetcher).names.add(name);
}
