import {formatDuration} from '../sources/output/formatDuration';
import {LinePrefixer} from '../sources/output/labels';
import {Spool} from '../sources/output/Spool';
import {formatTable} from '../sources/output/table';

test(`a colour that spans lines is closed before each label and reopened after it`, () => {
  const prefixer = new LinePrefixer(`> `, true);

  expect(prefixer.apply(Buffer.from(`\x1b[1;38;5;1mone\ntwo\x1b[39m\n\x1b[mthree\n`)).toString())
    .toBe(`> \x1b[1;38;5;1mone\x1b[0m\n> \x1b[1;38;5;1mtwo\x1b[39m\x1b[0m\n> \x1b[1m\x1b[mthree\n`);
});

test(`bytes that aren't UTF-8 pass through a prefixer`, () => {
  expect([...new LinePrefixer(`é`).apply(Buffer.of(0xff, 0x0a))]).toEqual([0xc3, 0xa9, 0xff, 0x0a]);
});

test(`a spool keeps its order as it overflows to a file and drains`, () => {
  const spool = new Spool();
  const seen = [];

  const take = () => {
    const piece = spool.shift();
    return piece && seen.push(`${piece.stream} ${piece.chunk[0]} ${piece.chunk.length}`);
  };

  const pieces = Array.from({length: 60}, (_, index) => ({stream: index % 3 ? `stdout` : `stderr`, chunk: Buffer.alloc(1_000_000 + index, index)}));

  pieces.forEach((piece, index) => {
    spool.push(piece);
    if (index % 2)
      take();
  });

  while (take());

  expect(seen).toEqual(pieces.map(({stream, chunk}) => `${stream} ${chunk[0]} ${chunk.length}`));
});

test(`a table aligns colours and wide letters`, () => {
  expect(formatTable([[`\x1b[31mab\x1b[39m`, `1`], [`日本`, `2`]])).toBe(`\x1b[31mab\x1b[39m    1\n日本  2\n`);
});

test.each([[999.4, `999ms`], [999.6, `1.0s`], [59_960, `1m 0s`], [3_725_000, `1h 2m`], [90_000_000, `1d 1h`]])(`%d ms is shown as %s`, (milliseconds, text) => {
  expect(formatDuration(milliseconds)).toBe(text);
});
