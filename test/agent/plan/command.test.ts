import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { chanpilot, ROOT, scratchFolder } from '../../support/cli.ts';

const example = (name) => join(ROOT, 'docs/examples', name);
const plan = (args, input?) => chanpilot(['plan', ...args], { input });
const AWKWARD =
  'cell,users,neighbours\n__proto__,3,=1+1\n=1+1,3,\n<script>x</script>,3,\x1b[2J\n\x1b[2J,3,\na;=b,0,';

test('a plan comes back unchanged through --csv and --current', () => {
  const saved = join(scratchFolder(), 'plan.csv');
  const args = ['cells', '-', '--channels', '@north,6'];
  const { stdout } = plan([...args, '--csv'], AWKWARD);
  expect(
    parse(stdout)
      .flat()
      .filter((value) => /^[=+@-]/.test(value)),
  ).toEqual([]);
  expect(stdout).toContain(`"a;'=b"`);
  writeFileSync(saved, stdout);

  const again = JSON.parse(plan([...args, '--current', saved, '--json', '--seed', '7'], AWKWARD).stdout);
  expect(again).toMatchObject({
    changes: [],
    warnings: [],
    handoverLikelihood: 0,
    usersPerChannel: { '@north': 6, 6: 6 },
  });
  expect(Object.keys(again.assignment)).toContain('__proto__');
  expect(new Set(Object.values(again.assignment))).toEqual(new Set(['@north', 6]));
});

test('names stay text in the terminal and on the page', () => {
  const page = join(scratchFolder(), 'map.html');
  const { stdout } = plan(['cells', '-', '--channels', '<b>,2', '--html', page], AWKWARD);
  expect(stdout).toContain('\\x1b[2J');
  expect(stdout).not.toContain('\x1b');
  expect(readFileSync(page, 'utf8')).toContain('<svg');
  expect(readFileSync(page, 'utf8')).not.toMatch(/<script|<b>/);
});

test('without coordinates, the map recovers the hall’s rows, from UTF-16', () => {
  const saved = Buffer.from(
    `\ufeff${readFileSync(example('hall.csv'), 'utf8').replaceAll(',', ';')}`,
    'utf16le',
  );
  const { stdout } = plan(['cells', '-', '--channels', '1-4'], saved);
  const rows = stdout.split('\n').filter((line) => /\d:\d/.test(line));
  expect(rows.map((line) => line.match(/[A-D]\d(?=:[1-4])/g).join(''))).toEqual(
    ['A', 'B', 'C', 'D'].map((row) => [1, 2, 3, 4, 5, 6].map((place) => row + place).join('')),
  );
});

test('cells on a channel that is withdrawn count as changes', () => {
  const { stdout, stderr } = plan(['cells', example('office.json'), '--channels', '1,2', '--json']);
  expect(stderr).toContain('omits: "3"');
  expect(JSON.parse(stdout).changes).toContainEqual(expect.objectContaining({ cell: 'Library', from: 3 }));
});

test('--html does not overwrite the input', () => {
  const path = join(scratchFolder(), 'cells.csv');
  writeFileSync(path, AWKWARD);
  expect(plan(['cells', path, '--channels', '1', '--html', path]).status).toBe(2);
  expect(readFileSync(path, 'utf8')).toBe(AWKWARD);
});

test('the example’s schedule agrees with the whole program', () => {
  const result = JSON.parse(plan(['schedule', example('stations.csv'), '--compare', '--json']).stdout);
  expect(result.comparison.wholeObjective).toBeCloseTo(result.objective, 4);
  expect(result.stations).toHaveLength(50);
  expect(result.triples.length).toBeLessThanOrEqual(101);
});

test('a schedule as CSV has one row for each triple', () => {
  const { stdout } = plan(['schedule', '-', '--csv'], 'station,x,y,waiting\n=a,10,0,5');
  expect(parse(stdout, { columns: true })).toMatchObject([
    { downlink: '', first_uplink: "'=a", mode: 'uplink', probability: '0.5', first_window: '1' },
    { downlink: "'=a", first_uplink: '', mode: 'downlink', probability: '0.5' },
  ]);
});

test.each([
  ['a,10,0,1\nfar,900,0,1', [], /line 3: the program is infeasible.*\(equation 7\) of "far".*900 m/],
  [
    'a,10,0,1\nb,-10,0,1',
    ['--min-downlink', '0.6'],
    /infeasible.*\n.*downlink floor \(equation 7\) of "a", "b", 1.2 in all/,
  ],
])('an infeasible program names its constraint', (rows, flags, message) => {
  expect(plan(['schedule', '-', ...flags], `station,x,y,waiting\n${rows}`)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});
