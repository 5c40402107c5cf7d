import {npath} from '@yarnpkg/fslib';
import type {Argument, ArgumentSegment, CommandChain, CommandLine, ShellLine} from '@yarnpkg/parsers';
import {parseShell} from '@yarnpkg/parsers';

import type {Access, MachineEvent, ObservedEvent, ProgramLaunch} from './events';
import {asksAboutMachine, getProgramName, isNodeProgram, listOperands} from './programs';

const SHELLS = new Set([`sh`, `bash`, `dash`]);

const REDIRECTIONS = new Map<string, Access>([[`<`, `read`], [`>`, `write`], [`>>`, `append`]]);

/** Null stands for a value that is only known as the command runs. */
type Value = string | null;

/**
 * Tells what a command does outside Node, by reading it: its redirections, the variables that it expands, and the
 * programs that it starts. Every branch is taken to run, and whatever isn't understood is reported as unseen.
 */
export class CommandReader {
  readonly events: Array<ObservedEvent | MachineEvent> = [];

  /** A `cd` may fail or be skipped, so a path counts in every folder that the shell may be in. */
  private readonly folders: Set<string>;
  private readonly assigned = new Set<string>();
  private text = ``;

  constructor(private readonly launch: ProgramLaunch) {
    this.folders = new Set([launch.cwd]);
  }

  readShell(text: string): this {
    this.text = text;

    try {
      this.readLines(parseShell(text, {isGlobPattern: () => false}));
    } catch {
      this.addUnseenShell(text);
    }

    return this;
  }

  readProgram([program, ...args]: Array<Value>): this {
    if (program === null || this.assigned.has(`PATH`))
      return this.addUnseenShell(this.text);

    const name = getProgramName(program);
    const [option, commandLine] = args;

    // Yarn's parser takes backticks for text, which they aren't to these shells.
    if (SHELLS.has(name) && option === `-c` && args.length === 2 && commandLine !== null && !commandLine.includes(`\``))
      return this.readShell(commandLine);

    const keepsPreload = this.launch.keepsPreload && !this.assigned.has(`NODE_OPTIONS`);
    if (keepsPreload && [...this.folders].some(folder => isNodeProgram(program, folder, this.launch.env.PATH)))
      return this;

    const operands = listOperands(program, args);
    if (operands === null)
      return this.addUnseenProgram(program, args);

    if (asksAboutMachine(program))
      this.events.push({type: `machine`, name, startedBy: this.launch.startedBy});

    for (const {access, operand} of operands)
      this.addFile(access, operand);

    return this;
  }

  private readLines(lines: ShellLine): void {
    for (const {command} of lines)
      for (let line: CommandLine | undefined = command; line; line = line.then?.line)
        for (let chain: CommandChain | undefined = line.chain; chain; chain = chain.then?.chain)
          this.readCommand(chain);
  }

  private readCommand(command: CommandChain): void {
    for (const {name, args} of `envs` in command ? command.envs : []) {
      this.readArguments(args);
      this.assigned.add(name);
    }

    const argv = `args` in command ? this.readArguments(command.args) : [];

    if (command.type === `subshell`)
      this.readLines(command.subshell);
    else if (command.type === `group`)
      this.readLines(command.group);
    else if (argv[0] === `cd`)
      this.enter(argv[1] ?? null);
    else if (argv.length > 0)
      this.readProgram(argv);
  }

  /** Notes the redirections, and returns the values of the other arguments. */
  private readArguments(args: Array<Argument>): Array<Value> {
    const values: Array<Value> = [];

    for (const arg of args) {
      if (arg.type === `argument`) {
        values.push(this.expand(arg.segments));
        continue;
      }

      const access = REDIRECTIONS.get(arg.subtype);

      for (const target of this.readArguments(arg.args))
        if (access !== undefined)
          this.addFile(access, target);
    }

    return values;
  }

  /** A glob stays as it is, which still tells the folder that it looks in. Braces and `~` could lead anywhere. */
  private expand(segments: Array<ArgumentSegment>): Value {
    const values = segments.map(segment => this.expandSegment(segment));
    const text = values.join(``);

    return values.includes(null) || /^~|\{.*,.*\}/.test(text) ? null : text;
  }

  private expandSegment(segment: ArgumentSegment): Value {
    switch (segment.type) {
      case `text`:
        return segment.text;

      case `variable`: {
        const fallbacks = this.readArguments([...segment.defaultValue ?? [], ...segment.alternativeValue ?? []]);
        this.events.push({type: `variable`, name: segment.name});

        const isKnown = fallbacks.length === 0 && !this.assigned.has(segment.name) && segment.name !== `PWD`;
        return isKnown ? this.launch.env[segment.name] ?? `` : null;
      }

      case `shell`:
        this.readLines(segment.shell);
        return null;

      default:
        this.addUnseenShell(this.text);
        return null;
    }
  }

  private enter(target: Value): void {
    this.addFile(`probe`, target);

    for (const folder of [...this.folders])
      this.folders.add(npath.resolve(folder, target ?? `.`));
  }

  private addFile(access: Access, file: Value): void {
    if (file === null) {
      this.addUnseenShell(this.text);
      return;
    }

    // Options aren't read, so any utility may be recursive.
    for (const folder of this.folders)
      this.events.push({type: `file`, access, path: npath.resolve(folder, file), ...access === `read` && {isDeep: true}});
  }

  private addUnseenProgram(program: string, args: Array<Value>): this {
    const isPath = /[\\/]/.test(program);
    const folder = [...this.folders].at(-1)!;

    this.events.push({
      type: `unseen`,
      kind: `program`,
      name: getProgramName(program),
      program: isPath ? npath.resolve(folder, program) : program,
      args: args.map(arg => arg ?? `?`),
      startedBy: this.launch.startedBy,
    });

    return this;
  }

  private addUnseenShell(text: string): this {
    this.events.push({type: `unseen`, kind: `shell`, name: text, args: [], startedBy: this.launch.startedBy});
    return this;
  }
}
