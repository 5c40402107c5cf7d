import type {Workspace} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';

import type {ShellScript} from './toCommand';

/** In JavaScript, `'__proto__': …` would set the prototype. */
function formatKey(name: string): string {
  if (name === `__proto__`)
    return `['__proto__']`;

  return /^[a-z_$][\w$]*$/i.test(name) ? name : formatString(name);
}

function formatString(text: string): string {
  return /['\\\n\r]/.test(text) ? JSON.stringify(text) : `'${text}'`;
}

function formatAsJson(scripts: Array<[string, ShellScript]>): string {
  const entries = scripts.map(([name, {text, shell}]) => [name, shell === `sh` ? text : {script: text, shell}]);
  return `${JSON.stringify({scripts: Object.fromEntries(entries)}, null, 2)}\n`;
}

function formatAsYaml(scripts: Array<[string, ShellScript]>): string {
  const lines = scripts.map(([name, {text, shell}]) => {
    const key = /^[a-z][\w.-]*$/i.test(name) ? name : JSON.stringify(name);
    return `  ${key}: ${shell === `sh` ? JSON.stringify(text) : `{script: ${JSON.stringify(text)}, shell: ${shell}}`}\n`;
  });

  return `scripts:\n${lines.join(``)}`;
}

function formatAsCode(scripts: Array<[string, ShellScript]>, isModule: boolean): string {
  const lines = scripts.map(([name, {text, shell}]) => {
    return `    ${formatKey(name)}: ${shell === `sh` ? formatString(text) : `{script: ${formatString(text)}, shell: '${shell}'}`},\n`;
  });

  return `${isModule ? `export default` : `module.exports =`} {\n  scripts: {\n${lines.join(``)}  },\n};\n`;
}

/** The text of a scripts file, in the format that its name asks for. */
export function formatScriptsFile({manifest}: Workspace, path: PortablePath, scripts: Array<[string, ShellScript]>): string {
  if (/\.json$/i.test(path))
    return formatAsJson(scripts);
  if (/\.ya?ml$/i.test(path))
    return formatAsYaml(scripts);

  const isModule = /\.m[jt]s$/.test(path) || (!/\.c[jt]s$/.test(path) && manifest.type === `module`);
  return formatAsCode(scripts, isModule);
}
