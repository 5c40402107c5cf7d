import type {BuiltinCommand} from '@yarn-skein/core/seams/builtinCommand';
import {Option} from 'clipanion';

import {HOOK_DESCRIPTIONS} from '../settings';

/** The options have the names of their settings, by which they are found. */
export function withHookFlags(InstallCommand: BuiltinCommand): BuiltinCommand {
  return class extends InstallCommand {
    preFetchScript = Option.Array(`--pre-fetch-script`, {description: HOOK_DESCRIPTIONS.preFetchScript});
    postInstallScript = Option.Array(`--post-install-script`, {description: HOOK_DESCRIPTIONS.postInstallScript});
    lockfileChangedScript = Option.Array(`--lockfile-changed-script`, {description: HOOK_DESCRIPTIONS.lockfileChangedScript});
    treeChangedScript = Option.Array(`--tree-changed-script`, {description: HOOK_DESCRIPTIONS.treeChangedScript});
  };
}
