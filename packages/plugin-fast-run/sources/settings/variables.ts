/** What Node, the system's libraries or Yarn read once, at the start of a process. */
const READ_AT_START = new RegExp([
  /^(YARN_(?!IGNORE_PATH$)|NODE_(?!ENV$)|COREPACK_|XDG_|UV_|LD_|DYLD_|OPENSSL_|LC_)/,
  /^(HOME|USERPROFILE|LOCALAPPDATA|TMPDIR|TMP|TEMP|LANG|FORCE_COLOR|GITHUB_ACTIONS)$/,
].map(({source}) => source).join(`|`), `i`);

/** What Yarn and Skein add to `NODE_OPTIONS` for the sake of a project's dependencies, which Yarn itself has none of. */
const LINKER_FLAG = /--(require|import|experimental-loader|experimental-package-map)[= ]/.source;
const LINKER_FILE = /(\.pnp\.|pnp-compat|package-map)/.source;
const LINKER_OPTION = new RegExp(`${LINKER_FLAG}("[^"]*${LINKER_FILE}[^"]*"|\\S*${LINKER_FILE}\\S*)`, `g`);

/** Flags that scripts often set for their tools, and that change nothing in how Yarn runs a script. */
const HARMLESS_FLAGS = [
  `max[-_](old|semi)[-_]space[-_]size=\\d+`,
  `experimental-vm-modules`,
  `no-(warnings|deprecation)`,
  `enable-source-maps`,
  `openssl-legacy-provider`,
];

const HARMLESS_OPTION = new RegExp(`--(${HARMLESS_FLAGS.join(`|`)})(?!\\S)`, `g`);

function normalize(name: string, value: string): string {
  return name === `NODE_OPTIONS` ? value.replace(LINKER_OPTION, ``).replace(HARMLESS_OPTION, ``).replace(/\s+/g, ` `).trim() : value;
}

/** Equal for two environments in which a new Yarn would start in the same way. */
export function describeVariables(env: NodeJS.ProcessEnv, interpolated: Set<string>): string {
  const names = Object.keys(env).filter(name => env[name] !== undefined && (READ_AT_START.test(name) || interpolated.has(name)));
  const entries = names.sort().map(name => [name, normalize(name, env[name]!)]);

  return JSON.stringify(entries.filter(([name, value]) => name !== `NODE_OPTIONS` || value !== ``));
}
