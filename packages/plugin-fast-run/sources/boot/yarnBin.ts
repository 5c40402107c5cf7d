import {npath} from '@yarnpkg/fslib';

/** The file that Yarn's wrappers start. */
export function getYarnBin(): string {
  return process.env.COREPACK_ROOT ? npath.join(process.env.COREPACK_ROOT, `dist/yarn.js`) : process.argv[1];
}
