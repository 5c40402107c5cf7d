/**
 * Seam: `fetchEverything` and `linkEverything` of one project, `getLinkers` and `plugins` of its
 * configuration, and the way in which Yarn goes through the directives of a build.
 *
 * No hook can stand in for the fetch step, or say that a package has been built already. Yarn's hash of
 * a build holds absolute paths and is private, so only Yarn can mark one as done. Nor does a hook tell
 * when a build begins and ends: the one around scripts misses the implicit `node-gyp rebuild`.
 */
import type {BuildDirective, Hooks, Installer, Linker, LinkOptions, Project} from '@yarnpkg/core';

import type {InstallOptions} from '../hooks';

export type InstallStep = (options: InstallOptions) => Promise<void>;
type StepWrapper = (step: InstallStep, options: InstallOptions) => Promise<void>;

interface StepWrappers {
  fetch: StepWrapper;
  link: StepWrapper;
}

export async function withWrappedSteps(project: Project, {fetch, link}: StepWrappers, body: () => Promise<void>): Promise<void> {
  const {fetchEverything, linkEverything} = project;

  project.fetchEverything = options => fetch(fetchEverything.bind(project), options);
  project.linkEverything = options => link(linkEverything.bind(project), options);

  try {
    await body();
  } finally {
    Object.assign(project, {fetchEverything, linkEverything});
  }
}

export type InstallerWrapper = (installer: Installer, linker: Linker) => Installer;

/** Only the linker that the project uses is wrapped. The others still clear away what they once installed. */
export async function withWrappedInstaller({configuration}: Project, wrap: InstallerWrapper, body: () => Promise<void>): Promise<void> {
  const {getLinkers} = configuration;

  configuration.getLinkers = () => getLinkers.call(configuration).map(linker => {
    const makeInstaller = linker.makeInstaller.bind(linker);

    return Object.assign(linker, {
      makeInstaller: (options: LinkOptions) => {
        const installer = makeInstaller(options);
        return linker.supportsPackage(options.project.topLevelWorkspace.anchoredPackage, options) ? wrap(installer, linker) : installer;
      },
    });
  });

  try {
    await body();
  } finally {
    configuration.getLinkers = getLinkers;
  }
}

/** These hooks come after those of all plugins, and no other command pays for them. */
export async function withTemporaryHooks({configuration}: Project, hooks: Hooks, body: () => Promise<void>): Promise<void> {
  const name = `skein-temporary-hooks`;
  configuration.plugins.set(name, {hooks});

  try {
    await body();
  } finally {
    configuration.plugins.delete(name);
  }
}

export interface BuildListener {
  /** Yarn starts all the builds that are ready in one tick, so each of them gets here before any script runs. */
  onStart(): void;
  /** Yarn goes on when this returns, whether the build has succeeded or not. */
  onEnd(): void;
}

/** Yarn loops over a build's directives once for each folder of the package, and runs each before it takes the next. */
export function followDirectives(directives: Array<BuildDirective>, listener: BuildListener): Array<BuildDirective> {
  return Object.assign([...directives], {
    * [Symbol.iterator]() {
      listener.onStart();

      try {
        yield* directives;
      } finally {
        listener.onEnd();
      }
    },
  });
}
