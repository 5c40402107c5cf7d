import type {ChildProcess} from 'child_process';

const QUIET_PERIOD = 100;

/**
 * Yarn's shell waits for a command's pipes to close, and a process left behind may hold them forever.
 * Call this once the command has exited: as soon as its own output has been read, the shell is told to
 * go on. The pipes stay connected, so what the other process prints later isn't lost.
 */
export function releasePipes(child: ChildProcess): void {
  const pipes = [child.stdout, child.stderr].flatMap(pipe => pipe && !pipe.destroyed ? [pipe] : []);
  if (pipes.length === 0)
    return;

  // Unread output remains only while a slow reader holds a pipe back.
  let wasHeldBack = true;
  for (const pipe of pipes)
    pipe.on(`pause`, () => wasHeldBack = true);

  const timer = setInterval(() => {
    if (wasHeldBack)
      wasHeldBack = pipes.some(pipe => !pipe.destroyed && pipe.isPaused());
    else
      child.emit(`close`, child.exitCode, child.signalCode);
  }, QUIET_PERIOD);

  child.once(`close`, () => clearInterval(timer));
}
