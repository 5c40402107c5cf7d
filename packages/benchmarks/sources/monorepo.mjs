const LAYERS = 6;

/** A real toolchain of more than 400 packages. */
export const REAL_DEPENDENCIES = {esbuild: `0.25.10`, eslint: `9.37.0`, jest: `30.2.0`, typescript: `5.9.3`, webpack: `5.102.1`};

/**
 * Writes workspaces in six layers. Each one above the lowest depends on two random ones from lower layers.
 * `noop` starts one real process, and `build` sleeps for 0.1 s, or for 1.5 s in one workspace out of six.
 *
 * @param {import('./Bench.mjs').Bench} bench
 * @param {string} project
 * @param {number} size
 * @returns {number} The critical path of `build`, in seconds.
 */
export function writeWorkspaces(bench, project, size) {
  // The constants are those of the linear congruential generator in Numerical Recipes.
  let seed = 1;
  const draw = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;

  const width = Math.ceil(size / LAYERS);

  /** @type {Array<{name: string, doneAt: number}>} */
  const workspaces = [];

  while (workspaces.length < size) {
    const lower = Math.floor(workspaces.length / width) * width;
    const dependencies = Array.from({length: lower > 0 ? 2 : 0}, () => workspaces[Math.floor(draw() * lower)]);
    const sleep = draw() * 6 < 1 ? 1.5 : 0.1;
    const name = `w${10_000 + workspaces.length}`;

    workspaces.push({name, doneAt: dependencies.reduce((latest, {doneAt}) => Math.max(latest, doneAt), 0) + sleep});

    bench.write(`${project}/packages/${name}/package.json`, {
      name,
      version: `1.0.0`,
      scripts: {noop: `/bin/true`, build: `/bin/sleep ${sleep}`},
      dependencies: Object.fromEntries(dependencies.map(dependency => [dependency.name, `workspace:*`])),
    });
  }

  return workspaces.reduce((latest, {doneAt}) => Math.max(latest, doneAt), 0);
}
