import fs from 'fs';
import path from 'path';

export const STUB_NAME = `use-yarn-node.mjs`;

// A `throw` would come too late: an ES module that imports a name fails on the missing export before any code runs.
const STUB = `import 'code in a node_modules that only holds types. Run your program with "yarn node"';\n`;

/** Stands in for JavaScript files. The compiler only needs them to exist, and to load one is an error. */
export class Stubs {
  private readonly original: string;

  constructor(store: string) {
    this.original = path.join(store, STUB_NAME);

    if (!fs.existsSync(this.original))
      fs.writeFileSync(this.original, STUB);
  }

  /**
   * Links take no room. Where Node would refuse to read the file as an ES module, it's a symbolic link,
   * since Node goes by the extension of the real path.
   */
  add(file: string, {isCommonJs}: {isCommonJs: boolean}): void {
    try {
      if (isCommonJs && process.platform !== `win32`)
        fs.symlinkSync(path.relative(path.dirname(file), this.original), file);
      else
        fs.linkSync(this.original, file);
    } catch {
      // The disk has no such links, or limits their number. On one that ignores case, the file may also be there already.
      fs.writeFileSync(file, STUB);
    }
  }
}
