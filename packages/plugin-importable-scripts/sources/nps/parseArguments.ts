import {SkeinError} from '@yarn-skein/core/errors';

export interface NpsArguments {
  /** Each is a script's name, with shell text after it. */
  inputs: Array<string>;
  config?: string;
  require?: string;
  prefix?: string;
}

/** Flags that only change what nps itself prints. */
const IGNORED_SWITCHES = new Set([`-s`, `--silent`, `--scripts`, `--no-scripts`]);

const FLAGS_WITH_VALUE = new Map<string, `config` | `require` | `prefix` | `ignored`>([
  [`-c`, `config`], [`--config`, `config`],
  [`-r`, `require`], [`--require`, `require`],
  [`-p`, `prefix`], [`--prefix`, `prefix`],
  [`-l`, `ignored`], [`--log-level`, `ignored`],
  [`-y`, `ignored`], [`--help-style`, `ignored`],
]);

export function parseArguments(args: Array<string>): NpsArguments {
  const parsed: NpsArguments = {inputs: []};

  for (let index = 0; index < args.length; index++) {
    const [, flag, attachedValue] = /^([^=]*)(?:=(.*))?$/s.exec(args[index])!;
    const option = FLAGS_WITH_VALUE.get(flag);

    if (option !== undefined) {
      const value = attachedValue ?? args[++index];
      if (!value)
        throw new SkeinError(`nps: ${flag} needs a value.`);

      if (option !== `ignored`)
        parsed[option] = value;
    } else if (!flag.startsWith(`-`)) {
      parsed.inputs.push(args[index]);
    } else if (!IGNORED_SWITCHES.has(flag)) {
      const fix = `To give a script a flag, quote the two together: nps "test --watch".`;
      throw new SkeinError(`Skein's stand-in for nps has no flag "${args[index]}". ${fix}`);
    }
  }

  return parsed;
}
