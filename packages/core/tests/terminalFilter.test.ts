import {TerminalFilter} from '../sources/output/TerminalFilter';

function filter(...pieces) {
  const terminalFilter = new TerminalFilter();
  return pieces.map(piece => terminalFilter.write(piece)).join(``);
}

test.each([
  [`colours and links`, `\x1b[1;38:5:2ma\x1b]8;;file:///a\x07b\x1b]8;;\x1b\\\x1b[m\tc\n`, null],
  [`clearing`, `\x1bc\x1b[2J\x1b[3J\x1b[Ha\x1b[K\n`, `a\n`],
  [`modes, titles and queries`, `\x1b[?1049h\x1b[?25l\x1b]0;title\x07\x1b[6n\x1b(0\x1b[>4;2ma\x07\b\n`, `a\n`],
  [`a redrawn line`, `\x1b[31m1%\r2%\x1b[2K\x1b[1G3%\r\n`, `\x1b[31m3%\n`],
  [`a jump to another line`, `a\x1b[2Ab\x1b[5;1Hc\n`, `a\nb\nc\n`],
  [`a string that never ends`, `\x1b]0;a\nb\n`, `0;a\nb\n`],
])(`%s`, (_, input, expected) => {
  expect(filter(input)).toBe(expected ?? input);
});

test(`a sequence may be cut anywhere`, () => {
  const input = `a\x1b[2J\x1b[31mb\x1b]0;title\x1b\\c\r\n`;

  for (let cut = 0; cut < input.length; cut++)
    expect(filter(input.slice(0, cut), input.slice(cut))).toBe(`a\x1b[31mbc\n`);
});

test(`a line that was shown and is then redrawn gets a new line`, () => {
  expect(filter(`1%`, `\r2%\r3%`, `\r`, `4%\n`)).toBe(`1%\n3%\n4%\n`);
});
