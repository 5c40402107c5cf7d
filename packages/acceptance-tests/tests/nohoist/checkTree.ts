// The promises of a tree, checked from the manifests alone. `disk.resolve(folder, name)` gives the real
// folder that a name resolves to, or null, and `disk.read(folder)` the manifest there.
import micromatch from 'micromatch';
import path from 'path';

const MAX_CHAIN_LENGTH = 5;

function getWanted(name, range) {
  return range.startsWith(`npm:`) ? range.slice(4) : `${name}@${range === `workspace:*` ? `1.0.0` : range}`;
}

/** Where a package has a name as both a dependency and a peer, it is a peer if the parent provides it. */
function getOwnDependencies({dependencies = {}}, provided) {
  return Object.entries(dependencies).filter(([name]) => !provided.includes(name));
}

/** Calls `visit` for each dependency of a package, with the peers that the package provides to it. */
function forEachEdge(disk, folder, provided, visit) {
  const manifest = disk.read(folder);

  for (const [name, range] of getOwnDependencies(manifest, provided)) {
    const target = disk.resolve(folder, name);
    const peers = Object.keys(target && disk.read(target).peerDependencies || {});

    visit({name, range, target, peers: peers.filter(peer => peer === manifest.name || provided.includes(peer) || manifest.dependencies[peer])});
  }
}

/** Describes each dependency that has the wrong version, and each peer that isn't the parent's copy. */
export function findBrokenEdges(disk, workspaces) {
  const problems = [];
  const queue = new Map(workspaces.map(folder => [folder, [folder, []]]));

  for (const [folder, provided] of queue.values()) {
    forEachEdge(disk, folder, provided, ({name, range, target, peers}) => {
      const found = target && `${disk.read(target).name}@${disk.read(target).version}`;
      if (found !== getWanted(name, range))
        return problems.push(`${folder} wants ${getWanted(name, range)} as ${name}, and gets ${found}`);

      if (workspaces.includes(target))
        return;

      for (const peer of peers)
        if (disk.resolve(target, peer) === null || disk.resolve(target, peer) !== disk.resolve(folder, peer))
          problems.push(`${target} gets its peer ${peer} from ${disk.resolve(target, peer)}, and its parent ${folder} from ${disk.resolve(folder, peer)}`);

      queue.set(`${target} ${peers}`, [target, peers]);
    });
  }

  // A workspace has one folder, so it can only share its peer with one of several dependents that disagree.
  for (const folder of workspaces) {
    const {name, dependencies = {}, peerDependencies = {}} = disk.read(folder);

    for (const peer of Object.keys(peerDependencies).filter(peer => !dependencies[peer])) {
      const parents = workspaces.filter(parent => disk.read(parent).dependencies?.[name]);
      const isShared = parents.some(parent => disk.resolve(folder, peer) !== null && disk.resolve(parent, peer) === disk.resolve(folder, peer));

      if (!isShared && parents.some(parent => disk.read(parent).dependencies[peer] && !disk.read(parent).peerDependencies?.[peer]))
        problems.push(`${folder} gets its peer ${peer} from ${disk.resolve(folder, peer)}, as none of its dependents does`);
    }
  }

  return problems;
}

/** Tries the patterns on every short chain, one by one. Gives what they or a hoisting limit match, and whether it is inside its workspace. */
export function findMatches(disk, [root, ...workspaces]) {
  const getPatterns = folder => disk.read(folder).workspaces?.nohoist ?? [];
  const matches = [];

  for (const workspace of workspaces) {
    const {name: workspaceName} = disk.read(workspace);

    const outer = [root, ...workspaces].filter(folder => workspace.startsWith(folder + path.sep));
    const patterns = [...outer.flatMap(getPatterns), ...getPatterns(workspace).map(pattern => `${workspaceName}/${pattern}`)];
    const isMatch = patterns.length > 0 ? micromatch.matcher(patterns) : () => false;

    const walk = (folder, provided, chain, home) => forEachEdge(disk, folder, provided, ({name, target, peers}) => {
      const isLink = workspaces.includes(target);

      if (!isLink && (isMatch([...chain, name].join(`/`)) || disk.read(home).installConfig))
        matches.push({chain: [...chain, name].join(`/`), target, isKept: target.startsWith(path.join(home, `node_modules`))});

      if (chain.length < MAX_CHAIN_LENGTH)
        walk(target, isLink ? [] : peers, [...chain, name], isLink ? target : home);
    });

    walk(workspace, [], [workspaceName], workspace);
  }

  return matches;
}
