export type ReasonCode =
  | `not-installed`
  | `incomplete-install`
  | `lockfile`
  | `workspace`
  | `manifest`
  | `source`
  | `setting`
  | `variable`
  | `platform`
  | `tree`
  | `focus`
  | `unreadable`;

/** One thing that an install would put right. */
export interface Reason {
  code: ReasonCode;
  /** For people. Its wording may change. */
  message: string;
  /** The workspace's folder, from the project's root. */
  workspace?: string;
  dependency?: string;
  setting?: string;
  variable?: string;
  /** A file or a folder, from the project's root. */
  path?: string;
}

/** Something that may call for an install, though the check has no way to tell. */
export interface Doubt {
  code: `unrecorded-edit` | `unrecorded-builds` | `outside-tree`;
  message: string;
}

export interface InstallVerdict {
  upToDate: boolean;
  reasons: Array<Reason>;
  /** Only there if the project is up to date, and there are any. */
  doubts?: Array<Doubt>;
}

const MAX_SHOWN = 10;

export function formatReasons(reasons: Array<Reason>): string {
  const lines = reasons.slice(0, MAX_SHOWN).map(({message}) => message);
  if (reasons.length > MAX_SHOWN)
    lines.push(`and ${reasons.length - MAX_SHOWN} more (yarn needs-install --json lists them all)`);

  return `The project needs an install:\n${lines.map(line => `  - ${line}\n`).join(``)}`;
}

/** The reasons, followed by what the user can do about them. */
export function formatVerdict({reasons}: InstallVerdict, {isFatal}: {isFatal: boolean}): string {
  const override = isFatal ? `SKEIN_NEEDS_INSTALL=warn to go on without it` : `SKEIN_NEEDS_INSTALL=off to silence this`;
  return `${formatReasons(reasons)}Run "yarn install", or set ${override}.\n`;
}

export function formatDoubts(doubts: Array<Doubt>): string {
  return doubts.map(({message}) => `The project looks up to date, but ${message}. "yarn install" makes sure.\n`).join(``);
}
