import {digestText} from '../files/Digests';

/** Bundlers list all variables to find those with their prefix, so a new one can't be noticed by watching what they read. */
const USUAL_VARIABLES = [
  `NODE_ENV`, `EXPO_PUBLIC_*`, `GATSBY_*`, `NEXT_PUBLIC_*`, `NUXT_*`, `PUBLIC_*`, `REACT_APP_*`, `STORYBOOK_*`, `VITE_*`, `VUE_APP_*`,
];

/** These differ between machines or shells and say where things are or how to print, not what to make. */
const INCIDENTAL_VARIABLES = new RegExp(`^(${[
  `PATH|PATHEXT|HOME|HOMEDRIVE|HOMEPATH|USER|USERNAME|USERPROFILE|LOGNAME|SHELL|SHLVL|COMSPEC|SYSTEMROOT|WINDIR|(LOCAL)?APPDATA`,
  `_|OSTYPE|XDG_.*|SSH_.*|TMP|TEMP|TMPDIR|(OLD)?PWD|PROJECT_CWD|BERRY_BIN_FOLDER|(YARN|PNP|COREPACK)_.*`,
  `SKEIN_(OBSERVER_LOG|COLOR_LEVEL|BG_ID)|TERM(_.*)?|TMUX(_PANE)?|COLORTERM|(FORCE|NO)_COLOR|CLICOLOR(_FORCE)?|COLUMNS|LINES`,
  `LANG|LANGUAGE|LC_.*|(HTTPS?|ALL|NO)_PROXY|NODE_(OPTIONS|EXTRA_CA_CERTS|COMPILE_CACHE|CHANNEL_FD)`,
  `npm_(package_.*|lifecycle_.*|(node_)?execpath|config_user_agent)`,
].join(`|`)})$`, `i`);

/** What Yarn and Skein add to `NODE_OPTIONS`, and limits on memory. */
const INCIDENTAL_OPTIONS = /--(require|experimental-loader) ("[^"]*[./]pnp[.-][^"]*"|\S*[./]pnp[.-]\S*)|--max\S*space.size=\d+/g;

const USUAL_VARIABLE = new RegExp(`^(${USUAL_VARIABLES.join(`|`).replaceAll(`*`, `.*`)})$`);

const matchers = new Map<string, RegExp>();

function matches(pattern: string, name: string): boolean {
  if (!matchers.has(pattern)) {
    const source = pattern.replace(/[^\w*]/g, `\\$&`).replaceAll(`*`, `.*`);
    matchers.set(pattern, new RegExp(`^${source}$`, process.platform === `win32` ? `i` : ``));
  }

  return matchers.get(pattern)!.test(name);
}

export function isIncidentalVariable(name: string): boolean {
  return INCIDENTAL_VARIABLES.test(name);
}

/** The variables that a step is given. Only digests of their values ever leave this class. */
export class Variables {
  /**
   * @param inherited Those of Yarn itself.
   * @param own Those that the step's entry, its tasks and its services set.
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

  isSet(name: string): boolean {
    return this.get(name) !== undefined;
  }

  isInKey(name: string): boolean {
    if (Object.hasOwn(this.own, name))
      return true;

    const isExcluded = this.inputEnv.some(pattern => pattern.startsWith(`!`) && matches(pattern.slice(1), name));
    return !isExcluded && (USUAL_VARIABLE.test(name) || this.inputEnv.some(pattern => matches(pattern, name)));
  }

  /** The digests of those that are set and count in the key, by name. */
  listInKey(): Array<[name: string, digest: string]> {
    const names = [...new Set([...Object.keys(this.inherited), ...Object.keys(this.own)])];
    const digests = names.filter(name => this.isInKey(name)).map((name): [string, string] => [name, this.digest(name) ?? ``]);

    // Node reads this one before anything can watch.
    const options = this.nodeOptions.replace(INCIDENTAL_OPTIONS, ``).trim();
    return options === `` ? digests : [...digests, [`NODE_OPTIONS`, this.digestValue(`NODE_OPTIONS`, options)]];
  }

  /** Null if it isn't set. */
  digest(name: string): string | null {
    const value = name === `INIT_CWD` ? process.cwd() : this.get(name);
    return value === undefined ? null : this.digestValue(name, value);
  }

  private digestValue(name: string, value: string): string {
    return digestText(`${name}=${value.replaceAll(this.root, `<project>`)}`);
  }

  private get(name: string): string | undefined {
    if (process.platform !== `win32`)
      return this.own[name] ?? this.inherited[name];

    const entries = [...Object.entries(this.own), ...Object.entries(this.inherited)];
    return entries.find(([other]) => other.toUpperCase() === name.toUpperCase())?.[1];
  }
}
