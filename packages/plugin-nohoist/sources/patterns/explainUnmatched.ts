import {didYouMean} from '@yarn-skein/core/config/didYouMean';
import {reachableFrom} from '@yarn-skein/core/graph/traverse';
import {ppath} from '@yarnpkg/fslib';

import type {Dependent, Graph} from '../layout/graph';

import {compileGlob, compileSegment} from './glob';
import {Matcher} from './Matcher';
import {describeRule, type Rule} from './rules';

/** Drops what only makes sense in a path. */
function tidy(pattern: string): string {
  return pattern.trim().split(/[/\\]/).filter(segment => ![``, `.`, `node_modules`].includes(segment)).join(`/`);
}

/** The pattern with a workspace's name in place of the folder that it starts with. */
function replaceFolder({sites, root}: Graph, {workspace}: Rule, pattern: string): Array<string> {
  const segments = pattern.split(`/`);

  return [...sites.values()].filter(site => site !== root).flatMap(({name, cwd}) => {
    const folders = [ppath.relative(workspace.cwd, cwd).split(`/`), [ppath.basename(cwd)], [`**`, ppath.basename(cwd)]];
    const folder = folders.find(parts => parts.every((part, index) => part === segments[index] || (index > 0 && segments[index] === `*`)));

    return folder ? [segments[folder.length - 1] === `*` ? `**` : name, ...segments.slice(folder.length)].join(`/`) : [];
  });
}

/** Each usual mistake undone, with a sentence that names it. */
function* proposeFixes(graph: Graph, rule: Rule): Iterable<[pattern: string, explanation: string]> {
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

function findFix(graph: Graph, rule: Rule): string | null {
  for (const [pattern, explanation] of proposeFixes(graph, rule)) {
    try {
      if (pattern !== rule.pattern && new Matcher(graph, [{...rule, start: compileGlob(pattern)}]).findUnmatched().length === 0)
        return `${explanation} Did you mean "${pattern}"?`;
    } catch {
      // A proposal may be beyond a limit that the pattern was just within.
    }
  }

  return null;
}

function listSegments(dependents: Iterable<Dependent>): Set<string> {
  const reached = reachableFrom(dependents, ({dependencies}) => dependencies.values());
  return new Set([...reached].flatMap(({dependencies, skipped}) => [...dependencies.keys(), ...skipped]).flatMap(name => name.split(`/`)));
}

/** Looks for a part of the pattern that no workspace's dependency answers to. */
function findUnknownName({sites, root}: Graph, pattern: string): string | null {
  const workspaces = [...sites.values()].filter(site => site !== root);
  const known = [...listSegments(workspaces), ...workspaces.flatMap(({name}) => name.split(`/`))];

  const unknown = /[{}]/.test(pattern) ? undefined : tidy(pattern).split(`/`).find(segment => !/^\*+$/.test(segment) && !known.some(compileSegment(segment)));
  if (unknown === undefined)
    return null;

  return [...listSegments([root])].some(compileSegment(unknown))
    ? `Only the root depends on "${unknown}". Add it to the dependencies of the workspace that needs it.`
    : `No workspace or dependency is named "${unknown}".${didYouMean(unknown, known)}`;
}

function explain(graph: Graph, rule: Rule): string {
  const {pattern} = rule;

  if (/^!(?!\()/.test(pattern))
    return `A pattern can't take back another. Leave a name out with "!(name)".`;
  if (pattern.split(`{`).length !== pattern.split(`}`).length)
    return `Its braces don't pair up. Yarn splits a setting that isn't a list at every comma.`;

  return findFix(graph, rule) ?? findUnknownName(graph, pattern) ?? `No chain of dependencies has these names in this order; "yarn why -R" shows the chains.`;
}

/** The warning for a pattern that matches nothing, with the likely fix. */
export function explainUnmatched(graph: Graph, rule: Rule): string {
  return `${describeRule(rule)} matches no package. ${explain(graph, rule)}`;
}
