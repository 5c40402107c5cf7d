import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {ppath} from '@yarnpkg/fslib';

import type {Dependent, Graph} from '../layout/graph';

import {compileGlob, compileSegment} from './glob';
import {Matcher} from './Matcher';
import {describeRule, type NohoistRule} from './rules';

/** Users often write a pattern as a path. This drops `./`, `node_modules` and spare slashes from it. */
function tidy(pattern: string): string {
  return pattern.trim().split(/[/\\]/).filter(segment => ![``, `.`, `node_modules`].includes(segment)).join(`/`);
}

/** Whether the start of a pattern names a workspace as it should, although a folder may be called the same. */
function isWorkspaceName({sites}: Graph, segments: Array<string>): boolean {
  const start = segments.join(`/`);
  return [...sites.values()].some(({name}) => start === name || start === `**/${name.split(`/`).at(-1)}`);
}

/** The pattern with a workspace's name in place of the folder that it starts with. */
function replaceFolder(graph: Graph, {workspace}: NohoistRule, pattern: string): Array<string> {
  const {sites, root} = graph;
  const segments = pattern.split(`/`);

  return [...sites.values()].filter(site => site !== root).flatMap(({name, cwd}) => {
    const folders = [ppath.relative(workspace.cwd, cwd).split(`/`), [ppath.basename(cwd)], [`**`, ppath.basename(cwd)]];
    const isWritten = (part: string, index: number): boolean => part === segments[index] || (index > 0 && segments[index] === `*`);
    const folder = folders.find(parts => parts.every(isWritten));

    if (folder === undefined || isWorkspaceName(graph, segments.slice(0, folder.length)))
      return [];

    return [segments[folder.length - 1] === `*` ? `**` : name, ...segments.slice(folder.length)].join(`/`);
  });
}

/** For each usual mistake, the pattern as it would be without it, and a sentence that names the mistake. */
function* proposeFixes(graph: Graph, rule: NohoistRule): Iterable<[pattern: string, explanation: string]> {
  const pattern = tidy(rule.pattern);
  const site = graph.sites.get(rule.workspace.cwd);

  yield [pattern, `Patterns are chains of package names, not paths.`];

  for (const renamed of new Set(replaceFolder(graph, rule, pattern)))
    for (const candidate of [renamed, `${renamed}/**`])
      yield [candidate, `A workspace goes by its name, not by its folder.`];

  if (site && pattern.startsWith(`${site.name}/`))
    yield [pattern.slice(site.name.length + 1), `A pattern leaves out the name of the package.json that it is in.`];

  if (/(^|\/)@[^/]*$/.test(pattern))
    yield [`${pattern}/*`, `A scope alone is no package.`];

  yield [`${pattern}/**`, `A workspace's name alone is no dependency.`];
  yield [pattern.replace(/(^|\/)\*\//, `$1**/`), `A single * stands for one name without a scope.`];
  yield [pattern.replace(/\/((@[^/]+\/)?[^/]+)$/, `/**/$1`), `It isn't a direct dependency.`];
  yield [`**/${pattern}`, site === graph.root ? `In the root, a pattern starts with a workspace's name.` : `It isn't a direct dependency.`];
}

/** The parts of the names of everything that the dependents lead to. */
function listSegments(dependents: Iterable<Dependent>): Array<string> {
  const reached = reachableFrom(dependents, ({dependencies}) => dependencies.values());
  const names = [...reached].flatMap(({dependencies, skipped}) => [...dependencies.keys(), ...skipped]);

  return [...new Set(names.flatMap(name => name.split(`/`)))];
}

/** A part of the pattern that no name answers to. Braces may hold slashes, so a pattern with some isn't judged. */
function findUnknownSegment(pattern: string, known: Array<string>): string | undefined {
  if (pattern.includes(`{`))
    return undefined;

  return pattern.split(`/`).find(segment => !segment.includes(`**`) && !known.some(compileSegment(segment)));
}

function wouldMatch(graph: Graph, rule: NohoistRule, pattern: string, known: Array<string>): boolean {
  try {
    if (findUnknownSegment(pattern, known) !== undefined)
      return false;

    const matcher = new Matcher(graph, [{...rule, start: compileGlob(pattern)}]);
    return matcher.findUnmatched().length === 0;
  } catch {
    // The proposal is longer than the user's pattern, and may exceed a limit on length or on wildcards.
    return false;
  }
}

function explain(graph: Graph, rule: NohoistRule, known: Array<string>): string {
  if (/^!(?!\()/.test(rule.pattern))
    return `A pattern can't take back another. Leave a name out with "!(name)".`;
  if (rule.pattern.split(`{`).length !== rule.pattern.split(`}`).length)
    return `Its braces don't pair up. Yarn splits a setting that isn't a list at every comma.`;

  for (const [pattern, explanation] of proposeFixes(graph, rule))
    if (pattern !== rule.pattern && wouldMatch(graph, rule, pattern, known))
      return `${explanation} Did you mean "${pattern}"?`;

  const unknown = findUnknownSegment(tidy(rule.pattern), known);
  if (unknown === undefined)
    return `No chain of dependencies has these names in this order; "yarn why -R" shows the chains.`;

  return listSegments([graph.root]).some(compileSegment(unknown))
    ? `Only the root depends on "${unknown}". Add it to the dependencies of the workspace that needs it.`
    : `No workspace or dependency is named "${unknown}".${didYouMean(unknown, known)}`;
}

/** A warning for each pattern that matches nothing, with the likely fix. */
export function explainUnmatched(graph: Graph, rules: Array<NohoistRule>): Array<string> {
  if (rules.length === 0)
    return [];

  const sites = [...graph.sites.values()].filter(site => site !== graph.root);
  const known = [...listSegments(sites), ...sites.flatMap(({name}) => name.split(`/`))];

  return rules.map(rule => `${describeRule(rule)} matches no package. ${explain(graph, rule, known)}`);
}
