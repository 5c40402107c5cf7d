/**
 * Seam: `Project.prototype.resolveEverything` and `Project.prototype.preparePackage`.
 *
 * `reduceDependency` can change a dependency, but can't add one or touch a peer. And which peers are
 * missing is only known once everything is resolved, so acting on that takes another pass.
 */
import {type Hooks, MessageName, type Package, Project, type Report} from '@yarnpkg/core';

import {filterReport} from '../output/filterReport';
import {processWide, warnMissingSeam} from '../processWide';

export type ResolutionOptions = Parameters<Project[`resolveEverything`]>[0];

/** Makes the copy of a package that goes into the tree. Changes to the copy stay out of the package's lockfile entry. */
export type Prepare = (original: Package) => Promise<Package>;

type Resolve = (options: ResolutionOptions) => Promise<void>;

declare module '@yarnpkg/core' {
  interface Hooks {
    /** Returns a function to run in place of Yarn's resolution. It must leave the project resolved, by `ResolutionPasses#run`. */
    replaceResolution?: (previous: Resolve, project: Project) => Promise<Resolve>;
  }
}

function patchResolveEverything(): Project[`resolveEverything`] {
  const {resolveEverything, preparePackage} = Project.prototype;

  if (typeof resolveEverything !== `function` || typeof preparePackage !== `function`) {
    warnMissingSeam(`Project#preparePackage`, `peer dependencies are resolved as in stock Yarn`);
    return resolveEverything;
  }

  Project.prototype.resolveEverything = async function (options) {
    const resolve = await this.configuration.reduceHook((hooks: Hooks) => hooks.replaceResolution, resolveEverything.bind(this), this);
    await resolve(options);
  };

  return resolveEverything;
}

/** Makes Yarn call the `replaceResolution` hook, and returns the method that doesn't. */
export function enableResolutionHook(): Project[`resolveEverything`] {
  return processWide(`resolution`, patchResolveEverything);
}

/** Resolves a project any number of times, each as if it were the first. */
export class ResolutionPasses {
  /** What the project held before the first pass: as a rule, the lockfile. */
  readonly initial: Pick<Project, `storedResolutions` | `storedDescriptors` | `storedPackages` | `originalPackages`>;

  private changes: Array<string> = [];

  constructor(private readonly project: Project, private readonly options: ResolutionOptions) {
    const {storedResolutions, storedDescriptors, storedPackages, originalPackages} = project;
    this.initial = {storedResolutions, storedDescriptors, storedPackages, originalPackages};
  }

  /** Undoes the passes so far. A pass alters the maps that it finds, so it gets copies. */
  rollBack(): void {
    for (const [field, map] of Object.entries<Map<string, unknown>>(this.initial))
      Object.assign(this.project, {[field]: new Map(map)});

    this.changes = [];
  }

  async run(prepare: (original: Package, prepareAsUsual: Prepare) => Promise<Package>): Promise<void> {
    const {project, options} = this;
    this.rollBack();

    project.preparePackage = (original, context) => {
      const prepareAsUsual: Prepare = pkg => Project.prototype.preparePackage.call(project, pkg, context);
      return prepare(original, prepareAsUsual);
    };

    try {
      await enableResolutionHook().call(project, {...options, report: this.holdBackChanges(options.report)});
    } finally {
      Reflect.deleteProperty(project, `preparePackage`);
    }
  }

  /** Prints which packages the last pass has added to the lockfile and removed from it. */
  reportChanges(): void {
    for (const text of this.changes)
      this.options.report.reportInfo(MessageName.UPDATED_RESOLUTION_RECORD, text);
  }

  /** Each pass would print what it adds to the lockfile, and only the last one's list is true. */
  private holdBackChanges(report: Report): Report {
    return filterReport(report, `reportInfo`, (name, text) => {
      if (name === MessageName.UPDATED_RESOLUTION_RECORD)
        this.changes.push(text);

      return name !== MessageName.UPDATED_RESOLUTION_RECORD;
    });
  }
}
