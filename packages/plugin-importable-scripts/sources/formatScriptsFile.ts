import type {Workspace} from '@yarnpkg/core';
import type {PortablePath} from '@yarnpkg/fslib';

/** In JavaScript, `'__proto__': …` would set the prototype. */
function formatKey(name: string): string {
  return name === `__proto__` ? `['__proto__']` : /^[a-z_$][\w$]*$/i.test(name) ? name : formatString(name);
}

function formatString(text: string): string {
  return /['\\\n\r]/.test(text) ? JSON.stringify(text) : `'${text}'`;
}

/** The text of a scripts file, in the format that its name asks for. */
export function formatScriptsFile({manifest}: Workspace, path: PortablePath, scripts: Array<[string, string]>): string {
  if (/\.json$/i.test(path))
    return `${JSON.stringify({scripts: Object.fromEntries(scripts)}, null, 2)}\n`;
  if (/\.ya?ml$/i.test(path))
    return `scripts:\n${scripts.map(([name, command]) => `  ${/^[a-z][\w.-]*$/i.test(name) ? name : JSON.stringify(name)}: ${JSON.stringify(command)}\n`).join(``)}`;

  const isModule = /\.m[jt]s$/.test(path) || (!/\.c[jt]s$/.test(path) && manifest.type === `module`);
  const entries = scripts.map(([name, command]) => `    ${formatKey(name)}: ${formatString(command)},\n`).join(``);

  return `${isModule ? `export default` : `module.exports =`} {\n  scripts: {\n${entries}  },\n};\n`;
}
