// Generates scripts out of everything that sh and Yarn's shell might read differently. None of them removes a file.
import {makeRandom} from '../rig';

const PLAIN_WORDS = [`a`, `--flag=1`, `src/a.js`, `'two words'`, `"it's"`, `'*'`, `"a\\"b"`, `\\$A`, `a\\ b`, `''`, `""`, `é`, `@x/y:z,1%`, `a#b`, `2`];

const TRICKY_WORDS = [
  `$SPACED`, `"$SPACED"`, `$UNSET`, `"$UNSET"`, `"\${A}x$UNSET-y"`, `$A-b`, `$GLOB`, `"$GLOB"`, `\${UNSET:-d}`, `\${A%e}`, `\${#A}`, `"$?"`, `$0`,
  `*.js`, `*.none`, `**/*.js`, `src/?.js`, `[ab].js`, `{a,b}.js`, `!a`, `~`, `~/x`, `"~"`,
  `$(show x)`, `"$(show 'a b')"`, `$(true)`, `\`show y\``, `$((1 + 2 * 3))`, `$((7 % 4))`, `"$(case a in a) show ")";; esac)"`,
  `"a\\nb"`, `'a\\nb'`, `a\\nb`, `"\\x41"`, `a\\\nb`, `"a\nb"`, `\\#`, `\\*`, `'$1'`, `"\\$1"`,
];

const ARGUMENT_WORDS = [`"$1"`, `$2`, `"$@"`, `$*`, `$#`, `"\${1:-none}"`];

const REDIRECTIONS = [`> out`, `>> out`, `>out 2>&1`, `2> /dev/null`, `> /dev/null`, `>&2`, `> one > two`, `3> out`, `> missing/out`, `< a.js`];

const BUILTINS = [
  `true`, `false`, `:`, `pwd`, `exit 3`, `exit 0`, `exit`, `exit 300`, `cd src`, `cd missing`, `cd`, `echo`, `echo -n a`, `echo -e a`, `sleep 0`,
  `export B=exported`, `unset A`, `set -e`, `umask 077`, `test -f a.js`, `[ -d none ]`, `printf '%s|' a b`, `command -v show`, `1A=b show`,
];

/** Commands that take no arguments after them. */
const COMPOUNDS = [
  `B=set`, `(show sub; exit 2)`, `{ show group; } > out`, `if false; then show yes; else show no; fi`, `for x in 1 2\ndo show $x\ndone`,
  `case $A in one) show matched;; esac`, `(cd src) > out`,
];

const SEPARATORS = [` && `, `&&`, ` || `, `; `, `;`];
const TRICKY_SEPARATORS = [`\n`, `\n\n  `, ` &&\n  `, ` \\\n  && `, ` # it's a note\n`, `; true & wait; `];
const ENDINGS = [`\n`, `;`, ` # note`, `\n# note\n`, ` `];

const ARGUMENTS = [`x`, `two words`, `*.js`, `$A`, `it's`, `"`, `; show no`, `--flag`, `#`];

export const VARIABLES = {A: `one`, SPACED: ` a  b `, GLOB: `*.js`};
export const FILES = [`a.js`, `b.js`, `.hidden.js`, `src/a.js`, `src/deep/c.js`];

/** Its programs only print: their folder, their arguments, and the variables that scripts set. */
export const PROGRAMS = {
  show: `#!/bin/sh\nprintf '%s A=%s B=%s' "\${PWD##*/}" "\${A-unset}" "\${B-unset}"\nfor word; do printf ' [%s]' "$word"; done\necho\n`,
  sleep: `#!/bin/sh\n`,
  fail: `#!/bin/sh\necho failing\nexit 7\n`,
  copy: `#!/bin/sh\nwhile read -r line; do printf '<%s>\\n' "$line"; done\n`,
};

/**
 * Each has its `text`, the `args` to run it with, and a `reference`: the text with `"$@"` where the arguments
 * belong, which is known here from how the script was put together.
 */
export function makeRandomScripts(seed, count) {
  const {below, pick, chance} = makeRandom(seed);
  const repeat = (limit, make) => Array.from({length: below(limit + 1)}, make);

  return Array.from({length: count}, () => {
    // Most scripts have few tricks, or one would send them to sh before the others were put to the test.
    const trickiness = pick([0, 5, 10, 30]);
    let readsArguments = false;

    const makeWord = () => {
      if (!chance(trickiness / 4))
        return pick(chance(trickiness) ? TRICKY_WORDS : PLAIN_WORDS);

      readsArguments = true;
      return pick(ARGUMENT_WORDS);
    };

    const makeSimpleCommand = () => [
      ...chance(20) ? [pick([`B=two`, `B=`, `A='x y' B=z`, ...trickiness > 0 ? [`A=new B="$A"`, `B=$SPACED`, `B=~`] : []])] : [],
      pick([`show`, `show`, `show`, `echo`, `fail`, `'show'`, `nowhere`]),
      ...repeat(3, makeWord),
      ...chance(trickiness) ? [pick(REDIRECTIONS)] : [],
    ].join(pick([` `, ` `, `\t`, `  `]));

    const makeCommand = () => {
      if (chance(trickiness / 2))
        return {text: pick(COMPOUNDS), takesArguments: false};
      if (chance(trickiness / 2))
        return {text: pick([`show in | copy`, `! show`, `f() { show "$1"; }; f`, `copy <<EOF\n$A\nEOF\nshow`]), takesArguments: true};

      return {text: chance(10 + trickiness) ? pick(BUILTINS) : makeSimpleCommand(), takesArguments: true};
    };

    const leading = repeat(2, () => makeCommand().text + pick(chance(trickiness) ? TRICKY_SEPARATORS : SEPARATORS)).join(``);
    const last = makeCommand();
    const ending = chance(trickiness) ? pick(ENDINGS) : ``;

    const forwarded = last.takesArguments && !readsArguments ? ` "$@"` : ``;

    // Yarn's `pwd` ignores a flag that sh's refuses.
    const args = last.text === `pwd` ? [] : repeat(2, () => pick(ARGUMENTS));

    return {text: leading + last.text + ending, reference: leading + last.text + forwarded + ending, args};
  });
}
