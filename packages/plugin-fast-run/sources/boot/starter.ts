/**
 * `node starter.cjs <release> <args>` runs a release of Yarn with V8's compile cache, which it keeps beside itself.
 * V8 doesn't notice a damaged cache, or one of another file of the same length, so the cache starts with a hash of both.
 */
export const STARTER = String.raw`// Written by Skein's fast-run plugin, format version 1. It can be deleted at any time.
const {createHash} = require('crypto');
const fs = require('fs');
const Module = require('module');
const path = require('path');
const vm = require('vm');

process.argv.splice(1, 1);

const release = fs.realpathSync(process.argv[1]);
const {size, mtimeMs, ctimeMs, ino} = fs.statSync(release);

const hash = (...parts) => parts.reduce((digest, part) => digest.update(part), createHash('sha1')).digest();
const seal = data => hash([size, mtimeMs, ctimeMs, ino].join(), data);

const cacheFile = path.join(__dirname, hash(release, process.execPath, process.version).toString('hex') + '.v8');

function readCache() {
  try {
    const fd = fs.openSync(cacheFile, 'r');
    const {uid, mode} = fs.fstatSync(fd);
    const content = fs.readFileSync(fd);
    fs.closeSync(fd);

    const isPrivate = uid === process.getuid() && (mode & 0o022) === 0;
    return isPrivate && seal(content.subarray(20)).equals(content.subarray(0, 20)) ? content.subarray(20) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache() {
  const temporary = cacheFile + '.' + process.pid + '.tmp';

  try {
    const data = script.createCachedData();
    fs.writeFileSync(temporary, Buffer.concat([seal(data), data]), {mode: 0o600, flag: 'wx'});
    fs.renameSync(temporary, cacheFile);
  } catch {
    try { fs.unlinkSync(temporary); } catch {}
  }
}

const cachedData = readCache();
const script = new vm.Script(Module.wrap(fs.readFileSync(release, 'utf8').replace(/^#!.*/, '')), {filename: release, cachedData});

// The cache holds the functions that have run, so it's made at the end. V8 rejects one that was made under other flags.
if (cachedData === undefined || script.cachedDataRejected)
  process.on('exit', writeCache);

delete require.cache[__filename];
module.filename = release;

script.runInThisContext()(exports, Module.createRequire(release), module, release, path.dirname(release));
`;
