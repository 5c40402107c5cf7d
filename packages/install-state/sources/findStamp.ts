import {readSpareStamps, readStamp, readStampInTree, type Stamp} from './stamp';
import {getTreeDate, identifyTree, statTree} from './tree/layout';

/** How a stamp is tied to the tree that is there now. */
export type Bond =
  /** It was written for this tree, in this checkout or in one that was copied whole. */
  | `own`
  /** It came inside node_modules, into a checkout that its install never saw. */
  | `travelled`
  /** The tree was written at another time. It may be a copy that lost its dates, or another install's. */
  | `unproven`;

export interface FoundStamp {
  stamp: Stamp;
  bond: Bond;
}

/** Docker and tar keep whole seconds, and other copies whole milliseconds. */
function isSameDate(actual: number, recorded: number): boolean {
  return Math.abs(actual - recorded) < (actual % 1000 === 0 ? 1000 : 2);
}

function isWrittenForTree(root: string, {outcome}: Stamp): boolean {
  if (outcome === null || outcome.treeDate === undefined)
    return false;

  const date = getTreeDate(root, outcome.layout);
  return date === null || outcome.treeDate === null ? date === outcome.treeDate : isSameDate(date, outcome.treeDate);
}

/** The first release wrote no date and no spare copy. Its installs also leave the copies of a later Skein in place, outdated. */
export function isFromFirstRelease({isUnknown}: Stamp): boolean {
  return isUnknown === undefined;
}

/** Chooses the stamp that speaks for the project's tree. After Docker's `COPY . .`, the main one is the host's. */
export function findStamp(root: string): FoundStamp | null {
  const main = readStamp(root);

  if (main !== null && isFromFirstRelease(main) && (main.outcome === null || isUntouched(root, main)))
    return {stamp: main, bond: `own`};

  const inTree = readStampInTree(root);
  if (inTree !== null) {
    const isAtHome = main !== null && (main.id === inTree.id || readSpareStamps(root).some(({id}) => id === inTree.id));
    return {stamp: inTree, bond: isAtHome ? `own` : `travelled`};
  }

  if (main === null)
    return null;

  const own = isWrittenForTree(root, main) ? main : readSpareStamps(root).find(spare => isWrittenForTree(root, spare));
  if (own !== undefined)
    return {stamp: own, bond: `own`};

  return {stamp: main, bond: isFromFirstRelease(main) ? `own` : `unproven`};
}

/** Whether the linker's files are the very ones that the install has written. */
export function isUntouched(root: string, {outcome}: Stamp): boolean {
  return outcome !== null && outcome.treeStats !== null && outcome.treeStats === statTree(root, outcome.layout);
}

/** Whether the tree has the packages that a finished install has left, has others, or is gone. */
export function compareTree(root: string, stamp: Stamp): `same` | `other` | `missing` {
  const {layout, tree: recorded} = stamp.outcome!;
  const tree = isUntouched(root, stamp) ? recorded : identifyTree(root, layout, Object.keys(stamp.snapshot.workspaces));

  if (tree === null)
    return `missing`;

  return tree === recorded ? `same` : `other`;
}
