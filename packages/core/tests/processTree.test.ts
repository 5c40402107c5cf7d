import {parsePsLine} from '../sources/system/tables/ps';
import {findTree} from '../sources/system/findTree';
import {parsePowerShellLine} from '../sources/system/tables/powerShell';

test(`a tree holds descendants and session members, but not the children of an earlier owner of a pid`, () => {
  const table = new Map([
    {pid: 9_000_010, parent: 1, group: 9_000_010, session: 9_000_010, started: 100},
    {pid: 9_000_011, parent: 1, group: 9_000_011, session: 9_000_010, started: 110},
    {pid: 9_000_012, parent: 9_000_011, group: 9_000_012, session: 9_000_012, started: 120},
    {pid: 9_000_013, parent: 9_000_010, group: 0, session: 0, started: 50},
    {pid: 9_000_014, parent: 1, group: 9_000_014, session: 9_000_014, started: 130},
  ].map(info => [info.pid, info]));

  expect(findTree(table, ({pid}) => pid === 9_000_010).map(({pid}) => pid)).toEqual([9_000_010, 9_000_011, 9_000_012]);
});

test(`a line in the format of BSD ps is parsed`, () => {
  const info = parsePsLine(`  501   1   501 Ss    2048   1:02.50 Tue Mar  3 10:00:00 2026 node a b.js PATH=/x y:/bin SKEIN_BG_ID=k:.#api`);

  expect(info).toMatchObject({pid: 501, parent: 1, group: 501, cpuSeconds: 62.5, started: Date.UTC(2026, 2, 3, 10)});
  expect([info.getMemory(), info.getVariable(`PATH`), info.getVariable(`SKEIN_BG_ID`), info.getVariable(`HOME`)]).toEqual([2 * 1024 ** 2, `/x y:/bin`, `k:.#api`, null]);
});

test(`a line of the PowerShell query is parsed, and anything else is passed over`, () => {
  expect(parsePowerShellLine(`12 4 13370000000000 2048 25000000`)).toMatchObject({pid: 12, parent: 4, started: 13370000000000, cpuSeconds: 2.5});
  expect(parsePowerShellLine(`Get-CimInstance : Access is denied today`)).toBe(null);
});
