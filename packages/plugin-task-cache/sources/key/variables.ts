import {matchesNameGlob} from '@yarn-skein/core/config/nameGlob';
import {miscUtils} from '@yarnpkg/core';

import {digestText} from '../files/digests';

/**
 * These count for every step, since watching can't show that they were read. Node reads `TZ` and `NODE_PATH` natively.
 * Bundlers list all variables to find those with their prefix, so a new one would go unnoticed.
 */
const USUAL_VARIABLE = /^(NODE_ENV|NODE_PATH|TZ|(EXPO_PUBLIC|GATSBY|NEXT_PUBLIC|NUXT|PUBLIC|REACT_APP|STORYBOOK|VITE|VUE_APP)_.*)$/;

/** Tools read these to find their settings or to word their messages. A project's own code may put them into what it makes. */
const PERSONAL_VARIABLE = /^(HOME|USER|USERNAME|USERPROFILE|LOGNAME|LANG|LANGUAGE|LC_.*)$/i;

/** These differ between machines or shells and say where things are or how to print, not what to make. */
const INCIDENTAL_VARIABLE = new RegExp(`^(${[
  `PATH|PATHEXT|HOMEDRIVE|HOMEPATH|SHELL|SHLVL|COMSPEC|SYSTEMROOT|WINDIR|(LOCAL)?APPDATA`,
  `_|OSTYPE|XDG_.*|SSH_.*|TMP|TEMP|TMPDIR|(OLD)?PWD|PROJECT_CWD|BERRY_BIN_FOLDER|(YARN|PNP|COREPACK)_.*`,
  `SKEIN_(OBSERVER_LOG|COLOR_LEVEL|BG_ID)|TERM(_.*)?|TMUX(_PANE)?|COLORTERM|(FORCE|NO)_COLOR|CLICOLOR(_FORCE)?|COLUMNS|LINES`,
  `(HTTPS?|ALL|NO)_PROXY|NODE_(OPTIONS|EXTRA_CA_CERTS|COMPILE_CACHE|CHANNEL_FD)`,
  `npm_(package_.*|lifecycle_.*|(node_)?execpath|config_user_agent)`,
].join(`|`)})$`, `i`);

/** What Yarn and Skein add to `NODE_OPTIONS`, and limits on memory. */
const INCIDENTAL_OPTIONS = /--(require|experimental-loader) ("[^"]*[./]pnp[.-][^"]*"|\S*[./]pnp[.-]\S*)|--max\S*space.size=\d+/g;

/** The inherited variables that count, by a step's `inputEnv`. Most steps of a run have the same. */
const namesInKey = new WeakMap<NodeJS.ProcessEnv, Map<string, Array<string>>>();

function foldCase(name: string): string {
  return process.platform === `win32` ? name.toUpperCase() : name;
}

function matchesVariable(name: string, pattern: string): boolean {
  return matchesNameGlob(foldCase(name), foldCase(pattern).replaceAll(`*`, `**`));
}

export function isPersonalVariable(name: string): boolean {
  return PERSONAL_VARIABLE.test(name);
}

export function isIncidentalVariable(name: string): boolean {
  return INCIDENTAL_VARIABLE.test(name);
}

/** The variables that a step is given. Only digests of their values get into the cache. */
export class Variables {
  /**
   * @param inherited Those of Yarn itself.
   * @param own Those that the step's entry, its tasks and its services set.
   * @param root The project's native path. It's taken out of values, so that they are the same in another checkout.
   */
  constructor(
    private readonly inherited: NodeJS.ProcessEnv,
    private readonly own: Record<string, string>,
    private readonly inputEnv: Array<string>,
    private readonly root: string,
  ) {}

  get nodeOptions(): string {
    return this.get(`NODE_OPTIONS`) ?? ``;
  }

  get searchPath(): string {
    return this.get(`PATH`) ?? ``;
  }

  isInKey(name: string): boolean {
    return Object.hasOwn(this.own, name) || this.isDeclared(name);
  }

  /** The digests of those that are set and count in the key, by name. */
  listInKey(): Array<[name: string, digest: string]> {
    const names = new Set([...this.listInheritedInKey(), ...Object.keys(this.own)]);
    const digests = [...names].map((name): [string, string] => [name, this.digest(name) ?? ``]);

    // Node reads this one before any preload has run.
    const options = this.nodeOptions.replace(INCIDENTAL_OPTIONS, ``).trim();
    return options === `` ? digests : [...digests, [`NODE_OPTIONS`, this.digestValue(`NODE_OPTIONS`, options)]];
  }

  /** Null if it isn't set. A name with `*` stands for all that match. */
  digest(name: string): string | null {
    if (name.includes(`*`))
      return this.digestMatches(name);

    const value = name === `INIT_CWD` ? process.cwd() : this.get(name);
    return value === undefined ? null : this.digestValue(name, value);
  }

  private isDeclared(name: string): boolean {
    const isExcluded = this.inputEnv.some(pattern => pattern.startsWith(`!`) && matchesVariable(name, pattern.slice(1)));
    return !isExcluded && (USUAL_VARIABLE.test(name) || this.inputEnv.some(pattern => matchesVariable(name, pattern)));
  }

  private listInheritedInKey(): Array<string> {
    const byDeclaration = namesInKey.get(this.inherited) ?? new Map<string, Array<string>>();
    namesInKey.set(this.inherited, byDeclaration);

    return miscUtils.getFactoryWithDefault(byDeclaration, this.inputEnv.join(`\0`), () => {
      return Object.keys(this.inherited).filter(name => this.isDeclared(name));
    });
  }

  private digestMatches(pattern: string): string | null {
    const names = Object.keys({...this.inherited, ...this.own}).filter(name => !name.includes(`*`) && matchesVariable(name, pattern));
    return names.length === 0 ? null : digestText(names.sort().map(name => this.digest(name)).join(``));
  }

  private digestValue(name: string, value: string): string {
    return digestText(`${name}=${value.replaceAll(this.root, `<project>`)}`);
  }

  private get(name: string): string | undefined {
    if (process.platform !== `win32`)
      return this.own[name] ?? this.inherited[name];

    const entries = [...Object.entries(this.own), ...Object.entries(this.inherited)];
    return entries.find(([other]) => foldCase(other) === foldCase(name))?.[1];
  }
}
