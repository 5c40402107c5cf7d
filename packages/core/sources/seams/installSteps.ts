/**
 * Seam: `fetchEverything` and `linkEverything` of one project, and `getLinkers` of its configuration.
 *
 * No hook can stand in for the fetch step, or say that a package has been built already. Yarn's hash of
 * a build holds absolute paths and is private, so only Yarn can mark one as done.
 */
import type {Installer, Linker, LinkOptions, Project} from '@yarnpkg/core';

import type {InstallOptions} from '../hooks';

export type Step = (options: InstallOptions) => Promise<void>;
type StepWrapper = (step: Step, options: InstallOptions) => Promise<void>;

export async function withWrappedSteps(project: Project, {fetch, link}: {fetch: StepWrapper, link: StepWrapper}, body: () => Promise<void>): Promise<void> {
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
