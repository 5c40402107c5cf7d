import type {Fetcher, FetchOptions, FetchResult, Locator} from '@yarnpkg/core';

/** Takes over Yarn's built-in TypeScript patch, and no other. */
export class TypeScriptPatchFetcher implements Fetcher {
  supports({reference}: Locator): boolean {
    return /^patch:[^#]*#optional!builtin<compat\/typescript>(::|$)/.test(reference);
  }

  getLocalPath(): null {
    return null;
  }

  async fetch(locator: Locator, options: FetchOptions): Promise<FetchResult> {
    return await (await import(`./fetchTypeScript`)).fetchTypeScript(locator, options);
  }
}
