// `node runBuilder.cjs <folder>…` runs `builder build plugin` in each folder in turn.
// The builder's esbuild is WebAssembly, which takes longer to compile than a plugin does to build. So all runs share a process.
const BUILDER = require.resolve(`@yarnpkg/builder/cli`);

const folders = process.argv.splice(2, Infinity, `build`, `plugin`);

function buildNext() {
  if (folders.length === 0 || process.exitCode)
    return;

  process.chdir(folders.shift());
  delete require.cache[BUILDER];
  require(BUILDER);
}

process.on(`beforeExit`, buildNext);
