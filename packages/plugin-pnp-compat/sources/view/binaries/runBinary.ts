// This function runs outside Yarn, from the text that `toString` gives of it. So it may use nothing but its
// arguments and Node's globals: no import, and no neighbour.
import type ChildProcess from 'child_process';
import type Fs from 'fs';
import type Path from 'path';
import type Tty from 'tty';
import type Url from 'url';

/**
 * Runs a package's binary under the project's Plug'n'Play, as `yarn <binary>` does. It takes a new process, since the
 * loader of ES modules can only be given when Node starts.
 *
 * @param folder Where the shim is. The other two paths are relative to it.
 */
export function runBinary(load: NodeJS.Require, folder: string, relativeRoot: string, relativeBinary: string): void {
  const {spawn}: typeof ChildProcess = load(`child_process`);
  const fs: typeof Fs = load(`fs`);
  const path: typeof Path = load(`path`);
  const {isatty}: typeof Tty = load(`tty`);
  const {pathToFileURL}: typeof Url = load(`url`);

  const root = path.resolve(folder, relativeRoot);
  const binary = path.resolve(folder, relativeBinary);

  const makeNodeOptions = (): string => {
    const hook = path.join(root, `.pnp.cjs`);
    const loader = path.join(root, `.pnp.loader.mjs`);

    // A Yarn further out has set these two already, and it may be another project's.
    const inherited = (process.env.NODE_OPTIONS ?? ``)
      .replace(/--require\s+(?:"(?:[^"\\]|\\.)*\.pnp\.cjs"|\S*\.pnp\.cjs)/g, ``)
      .replace(/--experimental-loader\s+\S*\.pnp\.loader\.mjs/g, ``);

    return [
      `--require ${/[\s"]/.test(hook) ? JSON.stringify(hook) : hook}`,
      fs.existsSync(loader) ? `--experimental-loader ${pathToFileURL(loader).href}` : ``,
      inherited.trim(),
    ].filter(Boolean).join(` `);
  };

  // It's asked at each run, since a package's build script may swap its script for an executable.
  const isExecutable = (): boolean => {
    // A file in a zip or on a virtual path is there for Plug'n'Play alone.
    if (/\.zip[\\/]|\.[cm]?[jt]sx?$/.test(binary) || !fs.existsSync(binary))
      return false;

    const start = Buffer.alloc(4);
    const descriptor = fs.openSync(binary, `r`);
    fs.readSync(descriptor, start);
    fs.closeSync(descriptor);

    // The marks of ELF, Mach-O, a universal binary of macOS, and a program for Windows.
    return /\.(exe|bin)$/.test(binary) || /^(7f454c46|cffaedfe|cafebabe|4d5a)/.test(start.toString(`hex`));
  };

  const [program, ...args] = [...isExecutable() ? [] : [process.execPath], binary, ...process.argv.slice(2)];
  const child = spawn(program, args, {stdio: `inherit`, env: {...process.env, NODE_OPTIONS: makeNodeOptions()}});

  // A terminal sends Ctrl-C to the binary too, and many take a second one for an order to quit without cleaning up.
  const isOnTerminal = [0, 1, 2].some(isatty);

  for (const signal of [`SIGINT`, `SIGTERM`, `SIGHUP`] as const) {
    process.on(signal, () => {
      if (signal !== `SIGINT` || !isOnTerminal)
        child.kill(signal);
    });
  }

  child.on(`error`, error => {
    process.stderr.write(`Skein: ${binary} couldn't be started: ${error.message}\n`);
    process.exit(1);
  });

  child.on(`exit`, (code, signal) => {
    process.exitCode = code ?? 1;

    if (signal !== null) {
      process.removeAllListeners(signal);
      process.kill(process.pid, signal);
    }
  });
}
