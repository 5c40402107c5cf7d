import stringWidth from 'string-width';

/** The columns that a text takes on a terminal: colours take none, and some letters take two. */
export function getWidth(text: string): number {
  return stringWidth(text);
}

/** Aligns the cells in columns, and ends each row with a newline. */
export function formatTable(rows: Array<Array<string>>): string {
  const widths: Array<number> = [];

  for (const row of rows)
    row.forEach((cell, column) => widths[column] = Math.max(widths[column] ?? 0, getWidth(cell)));

  const pad = (cell: string, column: number): string => cell + ` `.repeat(widths[column] - getWidth(cell));
  return rows.map(row => `${row.map(pad).join(`  `).trimEnd()}\n`).join(``);
}

export function truncate(text: string, width: number): string {
  if (getWidth(text) <= width)
    return text;

  const letters = [...text].slice(0, width - 1);
  while (getWidth(letters.join(``)) >= width)
    letters.pop();

  return `${letters.join(``).trimEnd()}…`;
}
