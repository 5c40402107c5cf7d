import {Command} from 'clipanion';

export const usage = Command.Usage({
  category: `Skein commands`,
  description: `tell whether the project needs an install`,
  details: `
    Prints nothing if the project is up to date. Otherwise says what has changed since the last install, and exits with 1.
    Where it can't be sure, it says so and exits with 0. It uses no network and changes nothing.

    \`SKEIN_NEEDS_INSTALL=warn\` acts as \`--warn-only\`, and \`SKEIN_NEEDS_INSTALL=off\` skips the check.
  `,
  examples: [
    [`Install only if it is needed`, `$0 needs-install || $0 install`],
    [`Also look for every package on disk`, `$0 needs-install --deep`],
  ],
});
