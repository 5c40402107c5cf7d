// The entry point of the program that a bare Node runs. It's made of this folder and of `../shared`, neither of which
// may load Yarn. Both use Node's own `fs` and native paths.
import {runOnTerminal} from './executions/runOnTerminal';
import {supervise} from './Supervisor';

const [role, ...args] = process.argv.slice(2);

void (role === `terminal` ? runOnTerminal(args[0], JSON.parse(args[1])) : supervise(args[0]));
