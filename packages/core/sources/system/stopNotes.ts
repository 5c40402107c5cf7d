/**
 * A Yarn passes a signal on to its commands. When it runs inside a tree that is being stopped, they have had
 * that signal already, and many programs take a second one as an order to skip their clean-up. So whoever
 * stops a tree first leaves a note of whom it's about to signal.
 */
import {processWide} from '../processWide';

import {leaveNote, readNotes} from './scriptNotes';

export interface StopNote {
  signal: NodeJS.Signals;
  pids: Array<number>;
  /** The signal goes to whole groups, so it also reaches commands that no scan has seen. */
  reachesGroups: boolean;
}

/** The stops that are under way in this process. A run inside a step shares processes with that step. */
function getOwnNotes(): Set<StopNote> {
  return processWide(`stopNotes`, () => new Set());
}

/** @returns A function that removes the notes. */
export function announceStop(binFolders: Iterable<string>, note: StopNote): () => void {
  const removers = [...binFolders].map(folder => leaveNote(folder, `stop`, note));
  const ownNote = {...note, reachesGroups: false};

  getOwnNotes().add(ownNote);

  return () => {
    getOwnNotes().delete(ownNote);
    removers.forEach(remove => remove());
  };
}

/** Returns a function that tells whether another stop has sent the signal to a process. */
export function findSignalled(signal: NodeJS.Signals): (pid: number, options: {sharesGroup: boolean}) => boolean {
  const notes = [...getOwnNotes(), ...readNotes<StopNote>(`stop`)].filter(note => note.signal === signal);
  return (pid, {sharesGroup}) => notes.some(note => note.pids.includes(pid) || (sharesGroup && note.reachesGroups));
}
