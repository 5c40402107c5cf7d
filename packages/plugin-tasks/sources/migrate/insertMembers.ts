/** Adds to the text of a package.json without changing a byte of what is there. */

const TOKEN = /"(?:[^"\\]|\\.)*"|[{}[\]:]/g;

/** The positions of the braces of the whole object, or of the one that is the value of a top-level field. */
function findObject(text: string, field: string | null): {open: number, close: number} {
  const openings: Array<number> = [];

  let found = {open: -1, close: -1};
  let lastText = `""`;
  let currentField: string | null = null;

  for (const {0: token, index} of text.matchAll(TOKEN)) {
    if (token === `{` || token === `[`) {
      openings.push(index);
    } else if (token === `}` || token === `]`) {
      const open = openings.pop()!;
      if (field === null ? openings.length === 0 : openings.length === 1 && currentField === field)
        found = {open, close: index};
    } else if (token !== `:`) {
      lastText = token;
    } else if (openings.length === 1) {
      currentField = JSON.parse(lastText);
    }
  }

  return found;
}

/** @param field The top-level field whose object gets the members; null for the file's own object. */
export function insertMembers(text: string, field: string | null, members: object): string {
  const {open, close} = findObject(text, field);

  const newline = text.includes(`\r\n`) ? `\r\n` : `\n`;
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? ``;
  const margin = field === null ? `` : indent;

  const existing = text.slice(open + 1, close).trimEnd();
  const ending = existing === `` && indent !== `` ? newline + margin : text.slice(open + 1 + existing.length, close);
  const added = JSON.stringify(members, null, indent).slice(1, -1).trimEnd().replaceAll(`\n`, newline + margin);

  return `${text.slice(0, open + 1)}${existing}${existing === `` ? `` : `,`}${added}${ending}${text.slice(close)}`;
}
