import {Subcommand} from '@yarn-skein/core/commands/Subcommand';
import {fieldPath, getManifestName, locateField} from '@yarn-skein/core/config/fields';
import {readNamedEntries} from '@yarn-skein/core/config/schema';
import {describeError, SkeinError} from '@yarn-skein/core/errors';
import {readEditableText} from '@yarn-skein/core/files/readEditableText';
import {formatCount} from '@yarn-skein/core/output/text';
import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';
import type {Project, Workspace} from '@yarnpkg/core';
import {Filename, type PortablePath, ppath, xfs} from '@yarnpkg/fslib';
import {Command, Option} from 'clipanion';
import {isDeepStrictEqual} from 'util';

import {Converter, type Entries} from '../migrate/Converter';
import {insertMembers} from '../migrate/insertMembers';
import type {Note} from '../migrate/turboConfig';
import {TurboProject} from '../migrate/TurboProject';

interface ManifestEdit {
  name: string;
  path: PortablePath;
  before: string;
  after: string;
  added: Entries;
}

/** An entry that the user has written already stays as it is. Null if there is nothing to add. */
function prepareEdit(workspace: Workspace, entries: Entries, note: Note): ManifestEdit | null {
  const existing = readNamedEntries(workspace, `scriptsMeta`);

  for (const [key, entry] of entries) {
    if (existing.has(key) && !isDeepStrictEqual(existing.get(key), entry)) {
      const place = locateField(workspace, fieldPath(`scriptsMeta`, key));
      note(place, `it's there already, and is kept. Turborepo's is ${JSON.stringify(entry)}.`);
    }
  }

  const added = new Map([...entries].filter(([key]) => !existing.has(key)));
  if (added.size === 0)
    return null;

  const name = getManifestName(workspace);
  const path = ppath.join(workspace.cwd, Filename.manifest);
  const before = readEditableText(path, name);

  const members = Object.fromEntries(added);
  const after = workspace.manifest.raw.scriptsMeta === undefined
    ? insertMembers(before.trim() === `` ? `{}\n` : before, null, {scriptsMeta: members})
    : insertMembers(before, `scriptsMeta`, members);

  return {name, path, before, after, added};
}

/** The file isn't emptied first, so it keeps its room on the disk, and its old text can be put back even if the disk is full. */
function overwrite(path: PortablePath, text: string): void {
  xfs.writeFileSync(path, text, {flag: `r+`});
  xfs.truncateSync(path, Buffer.byteLength(text));
}

/** Changes all of the files, or none. */
function applyEdits(edits: Array<ManifestEdit>): void {
  for (const [index, {name, path, after}] of edits.entries()) {
    try {
      overwrite(path, after);
    } catch (error) {
      for (const edit of edits.slice(0, index + 1))
        if (xfs.readFileSync(edit.path, `utf8`) !== edit.before)
          overwrite(edit.path, edit.before);

      throw new SkeinError(`${name} can't be written, so nothing was changed: ${describeError(error)}`);
    }
  }
}

/** The scripts that call `turbo`, each with a suggestion. Its flags are too many to rewrite safely, so that is left to the user. */
function listTurboCalls({workspaces}: Project): Array<string> {
  return workspaces.flatMap(workspace => [...workspace.manifest.scripts].flatMap(([name, command]) => {
    const call = /(?:^|[\s;&|(])turbo\s+(?:run\s+)?(\w[^&|;]*)/.exec(command);
    if (call === null)
      return [];

    const names = call[1].split(/\s+-/)[0].trim().split(/\s+/);
    const steps = names.map(task => {
      const isOneScript = task.includes(`#`) || workspaces.length === 1;
      return isOneScript ? task.replace(/^\/\//, `.`) : quoteArgument(`*#${task}`);
    });

    return [`${locateField(workspace, fieldPath(`scripts`, name))}: yarn tasks run ${steps.join(` `)}`];
  }));
}

function formatSection(title: string, lines: Array<string>): string {
  return lines.length === 0 ? `` : `\n${title}\n${lines.map(line => `- ${line}\n`).join(``)}`;
}

export class TasksMigrateCommand extends Subcommand {
  static paths = [[`tasks`, `migrate`]];

  static usage = Command.Usage({
    description: `write scriptsMeta from turbo.json`,
    details: `
      Reads the turbo.json or turbo.jsonc of the root and of each package, adds their tasks to the \`scriptsMeta\` field of
      package.json, and lists what it couldn't carry over. It deletes nothing, and changes nothing if it fails.
    `,
    examples: [
      [`Migrate from Turborepo`, `$0 tasks migrate`],
      [`See what it would write`, `$0 tasks migrate --dry-run`],
    ],
  });

  dryRun = Option.Boolean(`-n,--dry-run`, false, {description: `Print the entries, and change nothing`});

  async execute(): Promise<number> {
    const {project, dryRun, context: {stdout}} = this;

    const notes = new Set<string>();
    const note: Note = (place, advice) => notes.add(`${place}: ${advice}`);

    const entries = new Converter(new TurboProject(project, note), note).convert();
    const edits = [...entries].flatMap(([workspace, own]) => prepareEdit(workspace, own, note) ?? []);

    if (!dryRun)
      applyEdits(edits);

    for (const {name, added} of edits) {
      const subject = `${formatCount(added.size, `entry`, `entries`)} to the "scriptsMeta" of ${name}`;
      stdout.write(dryRun ? `Would add ${subject}:\n${JSON.stringify(Object.fromEntries(added), null, 2)}\n` : `Added ${subject}.\n`);
    }

    stdout.write(edits.length === 0 ? `There is no task that "scriptsMeta" doesn't have already.\n` : ``);
    stdout.write(formatSection(`Not carried over:`, [...notes]));

    const turboCalls = listTurboCalls(project);
    stdout.write(formatSection(`These scripts still call turbo. Replace each call, then remove Turborepo's files:`, turboCalls));

    return 0;
  }
}
