// `node launcher.cjs <release> <args>` runs a release of Yarn with V8's compile cache, as Corepack does.
// Compiling is half of a short command, and Node 20 has no such cache of its own.
const fs = require(`fs`);
const {createRequire, wrap} = require(`module`);
const path = require(`path`);
const vm = require(`vm`);

process.argv.splice(1, 1);

const [, release, command] = process.argv;
const cacheFile = `${release}.${process.version}.cache`;
const cachedData = fs.existsSync(cacheFile) ? fs.readFileSync(cacheFile) : undefined;

const script = new vm.Script(wrap(fs.readFileSync(release, `utf8`).replace(/^#!.*/, ``)), {filename: release, cachedData});

// The cache holds the functions that have run, and an install runs the most.
if (cachedData === undefined && command === `install`) {
  process.on(`exit`, () => {
    fs.writeFileSync(`${cacheFile}.${process.pid}`, script.createCachedData());
    fs.renameSync(`${cacheFile}.${process.pid}`, cacheFile);
  });
}

script.runInThisContext()(exports, createRequire(release), module, release, path.dirname(release));
