export {onCleanUp} from './cleanUp';
export * from './processes';
export * from './project';
export {Puppets} from './puppets';
export {makeRandom} from './random';
export {readFiles} from './readFiles';

import {HAS_TERMINAL} from './processes';

export const LINKERS = [`pnp`, `node-modules`, `pnpm`];

export const testOnTerminal = HAS_TERMINAL ? test : test.skip;
export const testOnLinux = process.platform === `linux` ? test : test.skip;
