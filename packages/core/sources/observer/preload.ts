/**
 * These functions run inside the observed Node processes, as text. So each may use nothing but its parameters and
 * Node's globals, and none may change what the program sees or does.
 */
import type * as ChildProcessModule from 'child_process';

import type {Access, LoggedEvent} from './events';

type AnyFunction = (this: unknown, ...args: Array<unknown>) => unknown;

interface PreloadHost {
  load: NodeRequire;
  logVariable: string;
  /** Each event is only written once. */
  log(event: LoggedEvent): void;
  /** Takes a path in any form that `fs` does, and passes over descriptors. */
  logFile(access: Access, file: unknown, isDeep?: boolean): void;
  /** Has `listener` see the arguments of each call of a method, if there is such a method. */
  before(owner: object, name: string, listener: (args: Array<unknown>) => void): void;
}

/** Null in a process that nobody is watching any more, such as one that a daemon has started. */
function makeHost(load: NodeRequire, logVariable: string): PreloadHost | null {
  const {constants, existsSync, openSync, writeSync}: typeof import('fs') = load(`fs`);
  const [path, url]: [typeof import('path'), typeof import('url')] = [load(`path`), load(`url`)];

  let descriptor: number;

  try {
    descriptor = openSync(process.env[logVariable]!, constants.O_WRONLY | constants.O_APPEND);
  } catch {
    return null;
  }

  const logged = new Set<string>();

  // A line is written at once, so that nothing is lost if the process is killed.
  const log: PreloadHost[`log`] = event => {
    const line = `${JSON.stringify(event)}\n`;

    if (logged.has(line))
      return;

    const tellsExistence = event.type === `file` && event.access === `read` && !/node_modules|\.zip\b/.test(event.path);

    logged.add(line);
    writeSync(descriptor, tellsExistence ? `${JSON.stringify({...event, existed: existsSync(event.path)})}\n` : line);
  };

  const logFile: PreloadHost[`logFile`] = (access, file, isDeep) => {
    if (typeof file === `string` || Buffer.isBuffer(file))
      log({type: `file`, access, path: path.resolve(`${file}`), isDeep});
    else if ((file as URL | null)?.protocol === `file:`)
      log({type: `file`, access, path: url.fileURLToPath(`${file}`), isDeep});
  };

  const before: PreloadHost[`before`] = (owner, name, listener) => {
    const methods = owner as Record<string, AnyFunction | undefined>;
    if (typeof methods[name] !== `function`)
      return;

    // A proxy keeps the function's own properties, such as `realpath.native` and what `promisify` looks for.
    methods[name] = new Proxy(methods[name], {
      apply: (method, self, args) => {
        try {
          listener(args);
        } catch {
          // The arguments are wrong, and the method itself is about to say so.
        }

        return Reflect.apply(method, self, args);
      },
    });
  };

  return {load, logVariable, log, logFile, before};
}

function watchFiles({load, logFile, before}: PreloadHost): void {
  const fs: typeof import('fs') = load(`fs`);

  const getAccess = (flags: unknown, usual: Access): Access => {
    if (typeof flags === `number`)
      return flags & (fs.constants.O_WRONLY | fs.constants.O_RDWR | fs.constants.O_CREAT) ? `write` : `read`;
    if (typeof flags === `string`)
      return flags.includes(`a`) ? `append` : /[w+]/.test(flags) ? `write` : `read`;

    return usual;
  };

  const watch = (names: string, listener: (args: Array<unknown>) => void): void => {
    for (const name of names.split(` `)) {
      before(fs, name, listener);
      before(fs, `${name}Sync`, listener);
      before(fs.promises, name, listener);
    }
  };

  /** Makes a listener for a function whose first arguments are paths, each with its kind of access. */
  const as = (...accesses: Array<Access>) => (args: Array<unknown>): void => {
    for (const [index, access] of accesses.entries())
      logFile(access, args[index]);
  };

  watch(`access exists stat lstat readlink realpath`, as(`probe`));
  watch(`readFile openAsBlob glob`, as(`read`));
  watch(`readdir opendir`, ([folder, options]) => logFile(`read`, folder, (options as {recursive?: boolean} | null)?.recursive));
  watch(`appendFile`, as(`append`));
  watch(`truncate chmod chown utimes`, as(`write`));
  watch(`mkdir mkdtemp rm rmdir unlink lchown lutimes`, as(`replace`));
  watch(`rename`, as(`replace`, `replace`));
  watch(`copyFile cp link`, as(`read`, `write`));
  watch(`cp`, ([source]) => logFile(`read`, source, true));
  watch(`symlink`, ([, link]) => logFile(`replace`, link));
  watch(`open`, ([file, flags]) => logFile(getAccess(flags, `read`), file));
  watch(`writeFile`, ([file, , options]) => logFile(getAccess((options as {flag?: unknown} | null)?.flag, `write`), file));
}

/** Node looks for modules without the public `fs`, and newer ones read them without it too. */
function watchModules({load, log, logFile, before}: PreloadHost): void {
  const [Module, path]: [{registerHooks?: (hooks: object) => void}, typeof import('path')] = [load(`module`), load(`path`)];

  before(Module, `_resolveFilename`, ([request, parent, , options]) => {
    if (typeof request === `string` && (path.isAbsolute(request) || /^\.\.?([\\/]|$)/.test(request))) {
      const usualFolder = path.dirname((parent as NodeModule | null)?.filename ?? path.resolve(`script`));

      for (const folder of (options as {paths?: Array<string>} | null)?.paths ?? [usualFolder])
        for (const extension of [``, `.js`, `.json`])
          logFile(`probe`, path.resolve(folder, request) + extension);
    }
  });

  // Hooks of this kind can't be combined with the loader of Plug'n'Play, which reads through `fs` anyway.
  if (!/\.pnp\.cjs|--(experimental-)?loader/.test(process.env.NODE_OPTIONS ?? ``)) {
    Module.registerHooks?.({
      resolve: (request: string, context: unknown, next: (request: string, context: unknown) => {url: string}) => {
        const result = next(request, context);

        logFile(`read`, new URL(result.url));
        return result;
      },
    });
  }

  before(process, `dlopen`, ([, file]) => {
    log({type: `unseen`, kind: `addon`, name: path.basename(`${file}`), args: [], startedBy: process.argv[1] ?? ``});
  });
}

function watchPrograms({load, logVariable, log, before}: PreloadHost): void {
  const [childProcess, path]: [typeof ChildProcessModule, typeof import('path')] = [load(`child_process`), load(`path`)];

  const ownEnv = process.env;
  const ownLog = ownEnv[logVariable];

  const logSpawn = (argv: Array<string>, cwd: unknown, env: NodeJS.ProcessEnv): void => {
    // Variables may be secrets, so only those are kept that it takes to find the program and to read a command line.
    const isMentioned = (name: string): boolean => argv.some(arg => arg.includes(`$${name}`) || arg.includes(`{${name}`));
    const names = Object.keys(env).filter(name => /^path$/i.test(name) || isMentioned(name));

    log({
      type: `spawn`,
      argv,
      cwd: cwd instanceof URL ? load(`url`).fileURLToPath(cwd) : path.resolve(`${cwd ?? `.`}`),
      env: Object.fromEntries(names.map(name => [/^path$/i.test(name) ? `PATH` : name, env[name]])),
      startedBy: process.argv[1] ?? ``,
      keepsPreload: env[logVariable] === ownLog && /observer-\w+\.cjs/.test(env.NODE_OPTIONS ?? ``),
    });
  };

  // All the asynchronous functions end here.
  before(childProcess.ChildProcess.prototype, `spawn`, ([options]) => {
    const {file, args, cwd, envPairs} = options as {file: string, args: Array<string>, cwd?: unknown, envPairs: Array<string>};
    logSpawn([file, ...args.slice(1)], cwd, Object.fromEntries(envPairs.map(pair => pair.split(/=(.*)/s))));
  });

  for (const name of [`spawnSync`, `execFileSync`, `execSync`]) {
    before(childProcess, name, ([file, ...rest]) => {
      const argv = [file, ...Array.isArray(rest[0]) ? rest[0] : []].map(String);
      const isOptions = (arg: unknown): boolean => arg !== null && typeof arg === `object` && !Array.isArray(arg);
      const options: ChildProcessModule.SpawnSyncOptions = rest.find(isOptions) ?? {};

      const usualShell = process.platform === `win32` ? `cmd.exe` : `/bin/sh`;
      const shell = typeof options.shell === `string` ? options.shell : usualShell;

      logSpawn(name === `execSync` || options.shell ? [shell, `-c`, argv.join(` `)] : argv, options.cwd, options.env ?? ownEnv);
    });
  }
}

function watchNetwork({load, log, before}: PreloadHost): void {
  const [net, dgram]: [typeof import('net'), typeof import('dgram')] = [load(`net`), load(`dgram`)];

  const logHost = (host: unknown): void => log({type: `network`, host: `${host ?? `localhost`}`, startedBy: process.argv[1] ?? ``});

  // HTTP, TLS and `fetch` all end here. `net.connect` passes its arguments on as one array.
  before(net.Socket.prototype, `connect`, args => {
    const [target, host] = args.flat();
    const options = typeof target === `object` ? target as {path?: string, host?: string} : null;

    if (options !== null)
      logHost(options.path || options.host);
    else if (Number.isNaN(Number(target)))
      logHost(target);
    else
      logHost(typeof host === `string` ? host : null);
  });

  // The address follows the port, and the first argument is the message or the port.
  for (const name of [`connect`, `send`])
    before(dgram.Socket.prototype, name, args => logHost(args.slice(1).find(arg => typeof arg === `string`)));

  // Queries of DNS records are made natively, with no socket of Node's.
  const dns: typeof import('dns') = load(`dns`);

  for (const owner of [dns, dns.promises, dns.Resolver.prototype, dns.promises.Resolver.prototype])
    for (const name of Object.keys(owner).filter(name => /^(resolve|reverse)/.test(name)))
      before(owner, name, ([host]) => logHost(host));
}

function watchMachine({load, log, before}: PreloadHost): void {
  for (const name of [`cpus`, `hostname`, `networkInterfaces`, `release`, `totalmem`, `userInfo`, `version`])
    before(load(`os`), name, () => log({type: `machine`, name: `os.${name}`, startedBy: process.argv[1] ?? ``}));
}

function watchStdin({load, log, before}: PreloadHost): void {
  const fs: typeof import('fs') = load(`fs`);
  const {fstatSync} = fs;

  const logRead = (): void => {
    const {dev, ino} = fstatSync(0);
    log({type: `stdin`, identity: `${dev}:${ino}`});
  };

  const checkSource = ([source]: Array<unknown>): void => {
    if (source === 0 || source === `/dev/stdin` || source === `/dev/fd/0`)
      logRead();
  };

  for (const name of [`open`, `read`, `readv`, `readFile`]) {
    before(fs, name, checkSource);
    before(fs, `${name}Sync`, checkSource);
    before(fs.promises, name, checkSource);
  }

  // Node makes the stream when it's first asked for. Many tools only ask whether it's a terminal, which is no read.
  const descriptor = Object.getOwnPropertyDescriptor(process, `stdin`);
  if (!descriptor?.configurable || descriptor.get === undefined)
    return;

  let isWatched = false;

  const getStdin = (): object => {
    const stream = descriptor.get!.call(process);
    if (!isWatched)
      before(stream, `_read`, logRead);

    isWatched = true;
    return stream;
  };

  Object.defineProperty(process, `stdin`, {...descriptor, get: getStdin});
}

function watchVariables({load, log}: PreloadHost): void {
  // Node copies the environment for each program that it starts. That program is watched itself, or reported as unseen.
  const childProcess: Record<string, AnyFunction> = load(`child_process`);
  let spawnDepth = 0;

  for (const name of [`exec`, `execFile`, `execFileSync`, `execSync`, `fork`, `spawn`, `spawnSync`]) {
    childProcess[name] = new Proxy(childProcess[name], {
      apply: (method, self, args) => {
        spawnDepth++;

        try {
          return Reflect.apply(method, self, args);
        } finally {
          spawnDepth--;
        }
      },
    });
  }

  // A copy of the environment reads all variables in their order. Those reads say nothing of which ones are used.
  let copying: Array<string | symbol> = [];

  const noteRead = (name: string | symbol): void => {
    if (name === copying[0]) {
      copying.shift();
    } else if (typeof name === `string` && !(name in Object.prototype)) {
      copying = [];
      log({type: `variable`, name});
    }
  };

  process.env = new Proxy(process.env, {
    ownKeys: env => {
      if (spawnDepth === 0)
        log({type: `environmentCopy`, startedBy: process.argv[1] ?? ``});

      copying = Reflect.ownKeys(env);
      return [...copying];
    },
    set: (env, name, value) => Reflect.set(env, name, value),
    get: (env, name) => {
      noteRead(name);
      return Reflect.get(env, name);
    },
    getOwnPropertyDescriptor: (env, name) => {
      if (typeof name === `string` && !copying.includes(name))
        log({type: `variable`, name});

      return Reflect.getOwnPropertyDescriptor(env, name);
    },
    has: (env, name) => {
      if (typeof name === `string`)
        log({type: `variable`, name});

      return Reflect.has(env, name);
    },
  });
}

/** The text of a file for `node --require`. It logs to the file that a variable names. */
export function makePreloadSource(logVariable: string): string {
  const watchers = [watchFiles, watchModules, watchPrograms, watchNetwork, watchMachine, watchStdin, watchVariables];

  return [
    `// Written by Skein, to see what a script reads and writes.`,
    `'use strict';`,
    `const host = (${makeHost})(require, ${JSON.stringify(logVariable)});`,
    ...watchers.map(watch => `if (host) (${watch})(host);`),
    `if (host) require('module').syncBuiltinESMExports();`,
    ``,
  ].join(`\n`);
}
