import {hasErrorCode, SkeinError} from '@yarn-skein/core/errors';
import type {Project} from '@yarnpkg/core';
import {type PortablePath, xfs} from '@yarnpkg/fslib';
import {parseSyml} from '@yarnpkg/parsers';

import {decodeText} from './decodeText';
import {evaluateModule, type Evaluation, type ModuleRequest} from './evaluateModule';
import {flattenScripts, type ImportedScript} from './flattenScripts';
import type {Shell} from './toCommand';

export const SUPPORTED_FILE = /\.([cm]?[jt]s|json|ya?ml)$/i;
export const DATA_FILE = /\.(json|ya?ml)$/i;

export interface ScriptsFile {
  project: Project;
  path: PortablePath;
  /** As messages show it. */
  label: string;
  /** The folder in which its code runs. */
  cwd: PortablePath;
  preload: ModuleRequest | null;
}

export interface ScriptsFileContents {
  scripts: Map<string, ImportedScript>;
  /** What its code and the preloaded module have put in `process.env`. */
  variables: Record<string, string>;
}

/** The YAML parser adds these two fields. The JSON parser only has an offset in its message. */
type ParseError = Error & {reason?: string, mark?: {line: number}};

function findLine({message, mark}: ParseError, text: string): number | null {
  if (mark)
    return mark.line + 1;

  const offset = /position (\d+)/.exec(message)?.[1];
  return offset === undefined ? null : text.slice(0, Number(offset)).split(`\n`).length;
}

function parseData(path: PortablePath): Evaluation {
  let text = ``;

  try {
    text = decodeText(xfs.readFileSync(path));

    const data = /\.json$/i.test(path) ? JSON.parse(text) : parseSyml(text);
    return {scripts: data?.scripts, shell: data?.options?.shell, variables: {}};
  } catch (error) {
    if (hasErrorCode(error, `ERR_ENCODING_INVALID_ENCODED_DATA`))
      return {cause: `it isn't valid UTF-8. Save it in that encoding.`, line: null};

    const {message, reason} = error as ParseError;
    return {cause: (reason ?? message).replace(/\s+/g, ` `), line: findLine(error as ParseError, text)};
  }
}

function evaluate(file: ScriptsFile): Evaluation {
  if (!DATA_FILE.test(file.path))
    return evaluateModule(file);
  if (file.preload === null)
    return parseData(file.path);

  // All that a preloaded module can do for such a file is to set variables.
  const preloaded = evaluateModule({...file, path: null});
  return `cause` in preloaded ? preloaded : {...parseData(file.path), variables: preloaded.variables};
}

function readShell(value: unknown, label: string): Shell {
  if (value !== undefined && value !== `sh` && value !== `yarn`)
    throw new SkeinError(`${label}, options.shell: expected "sh" or "yarn", but got ${JSON.stringify(value)}.`);

  return value ?? `sh`;
}

export function warnAbout({label}: Pick<ScriptsFile, `label`>, message: string): void {
  process.stderr.write(`Warning: ${label}: ${message}\n`);
}

/** Reads a file that exists, or throws an error with the file's name, the line and the cause. */
export function readScriptsFile(file: ScriptsFile): ScriptsFileContents {
  const {path, label, preload} = file;

  // A module that is preloaded may be a TypeScript compiler, so then the file gets its chance on any Node.
  const canLoadTypeScript = preload !== null || Boolean((process.features as {typescript?: unknown}).typescript);

  if (/\.[cm]?ts$/i.test(path) && !canLoadTypeScript) {
    const fix = `Use Node 22.18 or later, or write the file in JavaScript.`;
    throw new SkeinError(`${label}: Node ${process.version} can't load TypeScript. ${fix}`);
  }

  const result = evaluate(file);
  if (`cause` in result)
    throw new SkeinError(`Couldn't load the scripts in ${label}${result.line === null ? `` : `:${result.line}`}: ${result.cause}`);

  const scripts = flattenScripts(result.scripts, label, message => warnAbout(file, message), readShell(result.shell, label));
  return {scripts, variables: result.variables};
}
