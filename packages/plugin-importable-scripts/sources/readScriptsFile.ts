import {locateField} from '@yarn-skein/core/config/fields';
import {hasErrorCode, SkeinError} from '@yarn-skein/core/errors';
import type {Workspace} from '@yarnpkg/core';
import {type PortablePath, xfs} from '@yarnpkg/fslib';
import {parseSyml} from '@yarnpkg/parsers';

import {evaluateModule, type Evaluation} from './evaluateModule';

export const SUPPORTED_FILE = /\.([cm]?[jt]s|json|ya?ml)$/i;

export interface ScriptsFile {
  workspace: Workspace;
  path: PortablePath;
  label: string;
}

function decode(bytes: Buffer): string {
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? `utf-16le` : `utf-8`;
  return new TextDecoder(encoding, {fatal: true}).decode(bytes);
}

function parseData(bytes: Buffer, isJson: boolean): Evaluation {
  let text = ``;

  try {
    text = decode(bytes);
    return {scripts: (isJson ? JSON.parse(text) : parseSyml(text))?.scripts};
  } catch (error) {
    if (hasErrorCode(error, `ERR_ENCODING_INVALID_ENCODED_DATA`))
      return {cause: `it isn't valid UTF-8. Save it in that encoding.`, line: null};

    const {message, reason, mark} = error as Error & {reason?: string, mark?: {line: number}};
    const position = /position (\d+)/.exec(message)?.[1];

    return {cause: (reason ?? message).replace(/\s+/g, ` `), line: mark ? mark.line + 1 : position ? text.slice(0, Number(position)).split(`\n`).length : null};
  }
}

/** Returns the file's `scripts`, or throws an error with the file's name, the line and the cause. */
export function readScriptsFile({workspace, path, label}: ScriptsFile): unknown {
  const origin = locateField(workspace, `scripts`);
  const extension = SUPPORTED_FILE.exec(path)?.[1].toLowerCase();

  if (extension === undefined)
    throw new SkeinError(`${origin}: expected an object, or the path of a JavaScript, TypeScript, JSON or YAML file, but got "${label}".`);
  if (!xfs.existsSync(path))
    throw new SkeinError(`${origin}: ${label} doesn't exist. Create it, or correct the path, which is relative to that package.json.`);
  if (extension.endsWith(`ts`) && !(process.features as {typescript?: unknown}).typescript)
    throw new SkeinError(`${label}: Node ${process.version} can't load TypeScript. Use Node 22.18 or later, or write the file in JavaScript.`);

  const result = /^(json|ya?ml)$/.test(extension) ? parseData(xfs.readFileSync(path), extension === `json`) : evaluateModule(workspace, path);

  if (`cause` in result)
    throw new SkeinError(`Couldn't load the scripts in ${label}${result.line === null ? `` : `:${result.line}`}: ${result.cause}`);

  return result.scripts;
}
