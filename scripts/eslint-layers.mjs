// The ESLint rule that holds the layers of docs/architecture.md. What a package lets others import is the `exports`
// of its package.json, which tsc and the bundlers hold.
import {posix, relative, sep} from 'node:path';

import {ROOT} from './toolchain.mjs';

/** The files and folders of core's `sources`, lowest first. Each may only import from itself and from earlier rows. */
const CORE_LAYERS = [
  [`errors`, `processWide`],
  [`files`, `graph`],
  [`config`, `manifest`, `system`],
  [`hooks`, `state`, `output`, `watch`],
  [`cache`, `observer`],
  [`seams`],
  [`process`],
  [`scripts`],
  [`commands`, `install`, `run`],
  [`makeBundle`, `reporters`, `selection`],
];

/** Lowest first. Every other package is a plugin, and lies between core and the all-in-one. */
const PACKAGE_LAYERS = [`install-state`, `core`, `plugin`, `plugin-skein`];

/** @param {string} folder */
function getPackageLayer(folder) {
  return PACKAGE_LAYERS.indexOf(PACKAGE_LAYERS.includes(folder) ? folder : `plugin`);
}

/** @param {string} path From the root, as in `packages/core/sources/run/Run.ts`. */
function locate(path) {
  const [, folder, , room] = path.replace(/\.ts$/, ``).split(`/`);
  return {folder, room, layer: CORE_LAYERS.findIndex(rooms => rooms.includes(room))};
}

/**
 * @param {string} file
 * @param {string} specifier
 * @returns {string | null}
 */
function findProblem(file, specifier) {
  const from = locate(file);

  if (specifier.startsWith(`@yarn-skein/`)) {
    const folder = specifier.split(`/`)[1].replace(/^yarn-plugin-skein/, `plugin`).replace(/^plugin$/, `plugin-skein`);
    const isLower = getPackageLayer(folder) < getPackageLayer(from.folder);

    return isLower ? null : `${from.folder} may not import ${folder}. Plugins reach each other through the hooks of core.`;
  }

  if (!specifier.startsWith(`.`))
    return null;

  const path = posix.join(posix.dirname(file), specifier);
  if (!path.startsWith(`packages/${from.folder}/`) || path.includes(`/node_modules/`))
    return `Import another package by its name, and only what it exports.`;

  const to = locate(path);
  if (from.folder !== `core` || to.room === from.room || !path.includes(`/sources/`))
    return null;
  if (from.layer === -1 || to.layer === -1)
    return `Add the new part of core to CORE_LAYERS in scripts/eslint-layers.mjs.`;

  return to.layer < from.layer ? null : `In core, ${from.room} may not import ${to.room}, which isn't in a lower layer.`;
}

/** @type {import('eslint').Rule.RuleModule} */
export const layers = {
  create: context => {
    const file = relative(ROOT, context.filename).replaceAll(sep, `/`);

    /** @param {{source?: import('estree').Expression | null}} node */
    const check = ({source}) => {
      if (source?.type !== `Literal` && source?.type !== `TemplateLiteral`)
        return;

      const specifier = source.type === `Literal` ? `${source.value}` : source.quasis[0].value.raw;
      const message = findProblem(file, specifier);

      if (message !== null)
        context.report({node: source, message});
    };

    return {ImportDeclaration: check, ImportExpression: check, ExportAllDeclaration: check, ExportNamedDeclaration: check};
  },
};
