import {listAncestors, readText, toProjectPath} from '@yarn-skein/core/files/portable';
import {type PortablePath, ppath} from '@yarnpkg/fslib';
import ignore, {type Ignore} from 'ignore';

import {digestText} from './digests';
import type {Repository} from './Repository';

/** Rewrites the lines of a .gitignore so that they mean the same from the repository's top. */
function rebase(text: string, folder: string): Array<string> {
  // Git drops the spaces that end a line, unless they are escaped. With them, the `ignore` package would misread `dist/ `.
  const trimmed = text.split(/\r?\n/).map(line => line.replace(/(?<!\\) +$/, ``));
  const lines = trimmed.filter(line => line.trim() !== `` && !line.startsWith(`#`));

  if (folder === ``)
    return lines;

  const prefix = folder.replace(/[*?[\]\\]/g, `\\$&`);

  return lines.map(line => {
    const [sign, pattern] = line.startsWith(`!`) ? [`!`, line.slice(1)] : [``, line];

    // A slash anywhere but at the end ties a pattern to its folder. Any other matches at every depth.
    const isAnchored = pattern.trimEnd().slice(0, -1).includes(`/`);
    const fromFolder = isAnchored ? pattern.replace(/^\//, ``) : `**/${pattern.replace(/^\\(?=[#!])/, ``)}`;

    return `${sign}/${prefix}${fromFolder}`;
  });
}

/** The rules of git that hold in one folder. They are read here and not by git, so that a copy without .git has the same files. */
export class IgnoreRules {
  /**
   * @param prefix Leads from the repository's top to the project's root.
   * @param digest Stands for all the rules.
   */
  private constructor(private readonly prefix: string, private readonly rules: Ignore | null, readonly digest = prefix) {}

  /** The rules that come from above the project's root. */
  static above(root: PortablePath, {folders, excludeFiles}: Repository): IgnoreRules {
    const top = folders?.top ?? root;
    const toPrefix = (folder: PortablePath): string => folder === top ? `` : `${toProjectPath(top, folder)}/`;

    const ancestors = listAncestors(root).slice(1).filter(folder => folder.length >= top.length).reverse();

    const rules = new IgnoreRules(toPrefix(root), null).add([
      ...excludeFiles.flatMap(file => rebase(readText(file) ?? ``, ``)),
      ...ancestors.flatMap(folder => rebase(readText(ppath.join(folder, `.gitignore`)) ?? ``, toPrefix(folder))),
    ]);

    // A repository of a home folder's settings may ignore the whole project. Its rules would then hide every source.
    return root !== top && rules.ignores(``) ? rules.reset() : rules;
  }

  /** Adds a folder's own .gitignore. */
  extend(folder: string, text: string): IgnoreRules {
    return this.add(rebase(text, folder === `.` ? this.prefix : `${this.prefix}${folder}/`));
  }

  reset(): IgnoreRules {
    return new IgnoreRules(this.prefix, null);
  }

  /** A folder's name must end with a slash. */
  ignores(name: string): boolean {
    return this.rules?.ignores(this.prefix + name) ?? false;
  }

  private add(lines: Array<string>): IgnoreRules {
    if (lines.length === 0)
      return this;

    const rules = ignore({ignorecase: false, allowRelativePaths: true}).add(this.rules ?? []).add(lines);
    return new IgnoreRules(this.prefix, rules, digestText([this.digest, ...lines].join(`\n`)));
  }
}
