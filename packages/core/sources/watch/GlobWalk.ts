import micromatch from 'micromatch';
import path from 'path';

/** A wildcard never enters these. A glob has to name them. */
const SKIPPED_FOLDERS = [`node_modules`, `.git`, `.yarn`];

const GLOBSTAR = `**`;

/** What is left of a glob once some folders have been entered. With no step left, it has matched. */
type Steps = Array<typeof GLOBSTAR | ((name: string) => boolean)>;

/** Makes a glob relative. Parentheses that aren't an extglob's are part of a name, as in Next.js's `app/(shop)`. */
export function normalizeGlob(folder: string, glob: string): string {
  const relative = path.isAbsolute(glob) ? path.relative(folder, glob).replaceAll(path.sep, `/`) : glob;
  const normalized = path.posix.normalize(relative).replace(/\/$/, ``);

  return normalized.replace(/(?<![@!?+*\\])\\?\(([^()|\\]*)\\?\)/g, `[(]$1[)]`);
}

function compileStep(segment: string): Steps[number] {
  if (segment === GLOBSTAR)
    return GLOBSTAR;

  const matches = micromatch.matcher(segment);
  return name => name === segment || (matches(name) && (!SKIPPED_FOLDERS.includes(name) || segment.includes(name)));
}

/** `**` may stand for no folder at all, so the steps after it apply here too. */
function skipGlobstars(steps: Steps): Array<Steps> {
  return steps[0] === GLOBSTAR ? [steps, ...skipGlobstars(steps.slice(1))] : [steps];
}

/**
 * Follows globs down a tree, one name at a time. Matching whole paths can't tell that nothing below a
 * folder will ever match, and that is what lets a watcher leave the folder alone.
 */
export class GlobWalk {
  private constructor(private readonly remainders: Array<Steps>) {}

  /**
   * Begins a walk for each folder that the globs start from: the given one, or one that `../` leads to.
   * A glob that matches a folder stands for all that is in it.
   */
  static begin(folder: string, globs: Array<string>): Map<string, GlobWalk> {
    const walks = new Map<string, GlobWalk>();
    const patterns = globs.flatMap(glob => micromatch.braces(glob, {expand: true, keepEscaping: true}));

    for (const pattern of patterns.map(pattern => normalizeGlob(folder, pattern))) {
      // On Windows, a path on another drive can't be made relative.
      const [prefix] = /^(\.\.?(\/|$))*(\w:\/)?/.exec(pattern)!;
      const start = path.resolve(folder, prefix);
      const steps = pattern.slice(prefix.length).split(`/`).filter(segment => segment !== ``).map(compileStep);

      const others = walks.get(start)?.remainders ?? [];
      walks.set(start, new GlobWalk([...others, ...skipGlobstars([...steps, GLOBSTAR])]));
    }

    return walks;
  }

  /** Whether a file at this place matches. */
  get isMatch(): boolean {
    return this.remainders.some(steps => steps.length === 0);
  }

  /** Whether a folder at this place may hold a match. */
  get mayHoldMatch(): boolean {
    return this.remainders.some(steps => steps.length > 0);
  }

  enter(name: string): GlobWalk {
    const isOrdinary = !name.startsWith(`.`) && !SKIPPED_FOLDERS.includes(name);

    const remainders = this.remainders.flatMap(steps => {
      const [step, ...rest] = steps;

      if (step === GLOBSTAR)
        return isOrdinary ? skipGlobstars(steps) : [];

      return step?.(name) ? skipGlobstars(rest) : [];
    });

    // Several `**` reach the same step in many ways, and the list would grow with each folder.
    const unique = remainders.filter((steps, index) => remainders.findIndex(other => isSame(steps, other)) === index);
    return new GlobWalk(unique);
  }
}

function isSame(a: Steps, b: Steps): boolean {
  return a.length === b.length && a.every((step, index) => step === b[index]);
}
