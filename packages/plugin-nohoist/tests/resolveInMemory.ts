import {Configuration, LinkType, Manifest, Project, structUtils, ThrowReport} from '@yarnpkg/core';
import {xfs} from '@yarnpkg/fslib';
import fs from 'fs';
import path from 'path';

import {feature} from '../sources';

function makeResolver(packages) {
  const manifests = new Map(packages.map(fields => [`${fields.name}@npm:${fields.version}`, fields]));

  return class {
    supportsDescriptor = ({range}) => range.startsWith(`npm:`);
    supportsLocator = ({reference}) => reference.startsWith(`npm:`);
    shouldPersistResolution = () => false;
    bindDescriptor = descriptor => descriptor;
    getResolutionDependencies = () => ({});

    async getCandidates(descriptor) {
      const alias = /^npm:(.+)@(.+)$/.exec(descriptor.range);
      return [alias ? structUtils.parseLocator(`${alias[1]}@npm:${alias[2]}`) : structUtils.convertDescriptorToLocator(descriptor)];
    }

    async resolve(locator, {project}) {
      const {version, dependencies, peerDependencies, dependenciesMeta, peerDependenciesMeta, bin} = Manifest.fromText(JSON.stringify(manifests.get(structUtils.stringifyLocator(locator))));
      return {...locator, version, languageName: `node`, linkType: LinkType.HARD, dependencies: project.configuration.normalizeDependencyMap(dependencies), peerDependencies, dependenciesMeta, peerDependenciesMeta, bin};
    }
  };
}

/** The part of Plug'n'Play's interface that the installer hands to the hoister. */
function makePnpApi(project) {
  const toPnpLocator = locator => ({name: structUtils.stringifyIdent(locator), reference: locator.reference});

  const information = new Map([...project.storedPackages.values()].map(pkg => {
    const peers = structUtils.isVirtualLocator(pkg) ? [...pkg.peerDependencies.values()].map(structUtils.stringifyIdent) : [];

    const dependencies = [...pkg.dependencies.values()].map(descriptor => {
      return [structUtils.stringifyIdent(descriptor), Object.values(toPnpLocator(project.storedPackages.get(project.storedResolutions.get(descriptor.descriptorHash))))];
    });

    return [structUtils.stringifyLocator(pkg), {
      packageLocation: `${project.tryWorkspaceByLocator(pkg)?.cwd ?? `/cache/${structUtils.stringifyIdent(pkg)}@${pkg.version}`}/`,
      packageDependencies: new Map([Object.values(toPnpLocator(pkg)), ...peers.map(name => [name, null]), ...dependencies]),
      packagePeers: new Set(peers),
      linkType: pkg.linkType,
    }];
  }));

  const root = toPnpLocator(project.topLevelWorkspace.anchoredLocator);

  return {
    topLevel: root,
    getLocator: (name, reference) => Array.isArray(reference) ? {name: reference[0], reference: reference[1]} : {name, reference},
    getDependencyTreeRoots: () => project.workspaces.map(({anchoredLocator}) => toPnpLocator(anchoredLocator)),
    getPackageInformation: ({name, reference}) => information.get(`${name}@${reference}`),
    findPackageLocator: () => root,
  };
}

/** Resolves a project with Yarn's own core, in milliseconds, as nothing is fetched or linked. */
export async function resolveInMemory({packages, manifests}) {
  return await xfs.mktempPromise(async root => {
    for (const [folder, manifest] of Object.entries(manifests)) {
      fs.mkdirSync(path.join(root, folder), {recursive: true});
      fs.writeFileSync(path.join(root, folder, `package.json`), JSON.stringify(manifest));
    }

    const configuration = Configuration.create(root, root, new Map([[`test`, {configuration: feature.configuration, resolvers: [makeResolver(packages)]}]]));
    const {project} = await Project.find(configuration, root);
    await project.resolveEverything({lockfileOnly: false, cache: null, report: new ThrowReport()});

    const hoistingLimitsByCwd = new Map(project.workspaces.map(({relativeCwd, manifest}) => [relativeCwd, manifest.installConfig?.hoistingLimits ?? `none`]));
    return {project, pnp: makePnpApi(project), options: {project, hoistingLimitsByCwd}};
  });
}
