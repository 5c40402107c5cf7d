import type {YarnrcEdit} from '@yarn-skein/core/config/editYarnrc';
import {getWorkspaceName} from '@yarn-skein/core/config/workspaces';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';
import type {Workspace} from '@yarnpkg/core';

import type {PnpGraph} from '../PnpGraph';
import type {ViewState} from '../view/state';

import type {WorkspaceSources} from './readSources';

export interface Finding {
  check: string;
  /** The package or workspace that is concerned. */
  subject: string;
  message: string;
  fix: string;
  /** The fix, if it is safe to apply unasked. */
  edit?: YarnrcEdit;
}

/** What the checks look at. */
export interface Examination {
  graph: PnpGraph;
  sources: Map<Workspace, WorkspaceSources>;
  /** Null if the project has no types view. */
  view: ViewState | null;
}

export type DoctorCheck = (examination: Examination) => Iterable<Finding> | AsyncIterable<Finding>;

/** The edit that gives a package one more dependency or peer, and the same in words. */
export function suggestExtension(selector: string, field: string, name: string, range: string): Required<Pick<Finding, `fix` | `edit`>> {
  return {
    fix: `Add to packageExtensions in .yarnrc.yml: "${selector}": {${field}: {"${name}": "${range}"}}`,
    edit: {keys: [`packageExtensions`, selector, field, name], value: range},
  };
}

export function formatAddCommand(workspace: Workspace, ...args: Array<string>): string {
  return [`yarn`, `workspace`, getWorkspaceName(workspace), `add`, ...args].map(quoteArgument).join(` `);
}
