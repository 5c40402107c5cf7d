import {quoteArgument} from './quoteArgument';

/** What a task looks like as a script. It's a real command, so it works for any tool that takes it literally. */
export function getTaskCommand(name: string): string {
  return `yarn skein tasks run ${quoteArgument(name)} --`;
}

export function isTaskCommand(command: string | undefined, name: string): boolean {
  return command === getTaskCommand(name);
}
