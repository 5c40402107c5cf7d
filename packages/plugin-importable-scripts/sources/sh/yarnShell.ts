// Which sh scripts Yarn's shell can run. Nothing is allowed unless it's listed here, since that shell accepts much
// that it understands differently: a line break is part of a word, `**` recurses, `$0` is the first argument…
import {type PlainCommand, readPlainCommands, replaceVariables, type Word} from './plainCommands';
import {tokenize} from './tokenize';

/** The reserved words and builtins of POSIX, of dash and of bash, which is sh on macOS. Yarn's shell has none of them. */
const SH_COMMANDS = new Set(`
  case do done elif else esac fi for function if in select then time until while coproc
  . alias bg bind break builtin caller chdir compgen complete compopt continue declare dirs disown enable eval exec export
  fc fg getopts hash help history jobs let local logout mapfile popd pushd read readarray readonly return set shift shopt
  source suspend times trap type typeset ulimit umask unalias wait
`.trim().split(/\s+/));

/** Builtins of one shell or of both, which aren't the same in the other. */
const DIFFERING_COMMANDS = new Set([`command`, `kill`, `printf`, `test`, `unset`]);

/** Variables that one of the shells sets, or treats in a way of its own. */
const SPECIAL_VARIABLE = /^(_|__proto__|BASH.*|CDPATH|E?UID|HOSTNAME|IFS|LINENO|(OLD)?PWD|OPT.*|OSTYPE|PPID|PS\d|RANDOM|SHLVL)$/;

/**
 * `same` is for what can't be told apart. `alike` has the same effects and output too, but it needs rewriting,
 * or fails with another message and exit code.
 */
type Likeness = `same` | `alike` | `different`;

function isLiteral({variables}: Word): boolean {
  return variables.length === 0;
}

function hasOneArgument(args: Array<Word>, pattern: RegExp): boolean {
  return args.length === 1 && isLiteral(args[0]) && pattern.test(args[0].value);
}

/** Shells disagree on the flags of `echo`, and on its backslashes. A bare one could get a flag from the command line. */
function compareEcho(args: Array<Word>): Likeness {
  if (args[0]?.value.startsWith(`-`) || args.some(({value}) => value.includes(`\\`)))
    return `different`;

  return args.length > 0 ? `same` : `alike`;
}

const YARN_BUILTINS = new Map<string, (args: Array<Word>) => Likeness>([
  [`:`, () => `same`],
  [`true`, () => `same`],
  [`false`, () => `same`],
  [`echo`, compareEcho],
  [`exit`, args => hasOneArgument(args, /^(\d|[1-9]\d|1\d\d)$/) ? `same` : `different`],
  [`cd`, args => hasOneArgument(args, /^[^-]/) ? `alike` : `different`],
  [`pwd`, args => args.length === 0 ? `alike` : `different`],
  [`sleep`, args => hasOneArgument(args, /^\d+(\.\d+)?$/) ? `alike` : `different`],
]);

function compareProgram({assignments, program, args}: PlainCommand): Likeness {
  const compareBuiltin = YARN_BUILTINS.get(program.value);
  if (compareBuiltin)
    return assignments.length === 0 ? compareBuiltin(args) : `different`;

  // Yarn's shell takes `1A=b` for an assignment, and has builtins of its own that begin with `__ysh`.
  const isOrdinaryName = isLiteral(program) && !/^$|^__ysh|^%|=/.test(program.value);
  return isOrdinaryName && !SH_COMMANDS.has(program.value) && !DIFFERING_COMMANDS.has(program.value) ? `same` : `different`;
}

function compareVariables({assignments, args}: PlainCommand): Likeness {
  const assigned = assignments.map(({text}) => text.split(`=`)[0]);
  const read = [...assignments, ...args].flatMap(({variables}) => variables);

  // In sh, an assignment sees those before it.
  const readsEarlierAssignment = assignments.some(({variables}, index) => {
    return variables.some(name => assigned.slice(0, index).includes(name));
  });

  if (readsEarlierAssignment || [...assigned, ...read].some(name => SPECIAL_VARIABLE.test(name)))
    return `different`;

  return read.length === 0 ? `same` : `alike`;
}

/**
 * Where the file can't be opened, sh doesn't start the program, and Yarn's shell does. So only two redirections are
 * allowed, for which that makes no difference: to /dev/null, and that of an `echo` to a file in the current folder.
 */
function compareRedirection({program, redirection}: PlainCommand): Likeness {
  if (redirection === null)
    return `same`;

  const {operator, target} = redirection;
  const discards = /^[12]?>>?$/.test(operator) && target.text === `/dev/null` && !YARN_BUILTINS.has(program.value);
  const echoesToFile = /^>>?$/.test(operator) && /^\w[\w.-]*$/.test(target.text) && program.value === `echo`;

  return discards || echoesToFile ? `alike` : `different`;
}

function compare(commands: Array<PlainCommand>): Array<Likeness> {
  return commands.flatMap(command => [compareProgram(command), compareVariables(command), compareRedirection(command)]);
}

/** Whether it has no comment, no line break and no continued line, which Yarn's shell would take for words. */
function isOneLine(script: string): boolean {
  const removeBlanks = (text: string): string => text.replace(/[ \t]/g, ``);
  const texts = tokenize(script)!.map(({text}) => text).filter(text => text !== `\n`);

  return texts.length === 0 ? script === `` : removeBlanks(texts.join(``)) === removeBlanks(script);
}

/** Whether the very same text means the same in Yarn's shell and in sh, whatever the files and the variables are. */
export function isSameInYarnShell(script: string): boolean {
  const commands = readPlainCommands(script);
  return commands !== null && isOneLine(script) && compare(commands).every(likeness => likeness === `same`);
}

function formatCommand({assignments, program, args, redirection}: PlainCommand): string {
  // An unset variable is an error to Yarn's shell, unless it has a default.
  const words = [...assignments, program, ...args].map(({text}) => replaceVariables(text, name => `\${${name}:-}`));
  return [...words, ...redirection ? [redirection.operator, redirection.target.text] : []].join(` `);
}

/** Rewrites an sh script so that Yarn's shell does what sh would. Null if there is no faithful way. */
export function translateForYarnShell(script: string): string | null {
  const commands = readPlainCommands(script);
  if (commands === null || compare(commands).includes(`different`))
    return null;

  const parts = commands.flatMap(command => [formatCommand(command), command.separator === `;` ? `; ` : ` ${command.separator} `]);

  // The last command has a separator too, which leads to nothing.
  return parts.slice(0, -1).join(``);
}

/** Whether a script that is meant for Yarn's shell uses one of sh's own commands, or a backquote. */
export function usesShSyntax(script: string): boolean {
  return (tokenize(script) ?? []).some(({text}, index, tokens) => {
    const startsCommand = index === 0 || tokens[index - 1].type === `separator`;
    return (startsCommand && SH_COMMANDS.has(text)) || text.replace(/\\.|'[^']*'/gs, ``).includes(`\``);
  });
}
