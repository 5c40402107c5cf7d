import {EventEmitter} from 'events';

import {ProcessScope} from '../sources/process/ProcessScope';

test(`a command that Windows doesn't find leaves no pid to be killed later`, async () => {
  // cross-spawn starts cmd.exe for it, and turns that one's "exit" event into an "error".
  const child = Object.assign(new EventEmitter(), {pid: 9_000_010, exitCode: null, signalCode: null});

  const scope = new ProcessScope({attached: true});
  const {finished} = scope.launch({program: `absent`, args: [], options: {}, spawn: () => child});
  expect([...scope.children]).toEqual([child.pid]);

  child.exitCode = 1;
  child.emit(`error`, Object.assign(new Error(`spawn absent ENOENT`), {code: `ENOENT`, path: `absent`}));
  await finished;

  expect([[...scope.children], [...scope.missingPrograms]]).toEqual([[], [`absent`]]);
});
