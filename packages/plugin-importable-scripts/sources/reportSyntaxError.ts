import {reportErrors} from '@yarn-skein/core/commands/reportErrors';
import {fieldPath, locateField} from '@yarn-skein/core/config/fields';
import {hasScriptIfLoadable} from '@yarn-skein/core/manifest/LayeredScripts';
import {checkSyntax} from '@yarn-skein/core/process/runShell';
import type {Workspace} from '@yarnpkg/core';
import type {Writable} from 'stream';

import {getImport} from './ScriptsImport';

interface FailedScript {
  /** Null for a dependency's script. */
  workspace: Workspace | null;
  name: string;
  script: string;
  stderr: Writable;
}

function locateScript(workspace: Workspace, name: string): string {
  const source = getImport(workspace);
  const imported = source === null || source.inlineScripts.has(name) ? undefined : source.scripts.get(name);

  return imported ? `${source!.label}, ${imported.place}` : locateField(workspace, fieldPath(`scripts`, name));
}

/** Null if the script parses. */
function findSyntaxError(workspace: Workspace, name: string, script: string): unknown {
  // nps runs scripts that aren't the workspace's own, and reports their errors itself.
  const {scripts} = workspace.manifest;
  if (!hasScriptIfLoadable(scripts, name) || scripts.get(name) !== script)
    return null;

  try {
    checkSyntax(script, locateScript(workspace, name));
    return null;
  } catch (error) {
    return error;
  }
}

/** Yarn prints a stack trace for a script that its shell can't parse. This says where the script is, and throws any other error on. */
export async function reportSyntaxError(error: unknown, {workspace, name, script, stderr}: FailedScript): Promise<number> {
  const syntaxError = workspace && findSyntaxError(workspace, name, script);
  if (workspace === null || syntaxError === null)
    throw error;

  return await reportErrors(workspace.project.configuration, {stderr}, () => Promise.reject(syntaxError));
}
