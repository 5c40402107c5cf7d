// The entry point of the program that a bare Node runs. Nothing that it imports may load Yarn.
import {runOnTerminal} from './executions/runOnTerminal';
import {supervise} from './Supervisor';

const [role, ...args] = process.argv.slice(2);

void (role === `terminal` ? runOnTerminal(args[0], JSON.parse(args[1])) : supervise(args[0]));
