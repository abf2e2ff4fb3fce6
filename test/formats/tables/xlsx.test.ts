import { readPassages } from '../../../shared/formats/runs/passages.ts';
import { readRoute } from '../../../shared/formats/runs/route.ts';
import { fileOf, microseconds, optionsOf, readMap } from '../read.ts';
import { DATE, DATE_TIME, METRES, PERCENT, TIME, xlsx } from './workbooks.ts';

const routeOf = (bytes) => readRoute(fileOf(bytes, 'run.xlsx'), { columns: {} });

test('a route’s ids are as they were typed, whatever lies around them', async () => {
  const inline = { xml: 't="inlineStr"><is><r><t>Zü</t></r><r><t>rich &amp; "1"; 2</t></r></is>' };
  const formula = { xml: 't="str"><f>A1&amp;"x"</f><v>F_x005F_1</v>' };
  const rows = [
    ['Monday'],
    [],
    [null, 'Edge ID'],
    [null, 101, 'a remark'],
    [null, { xml: '><v>1.1000000000000001</v>' }],
    [],
    [null, '007'],
    [null, inline],
    [null, formula],
  ];
  const { entries, warnings } = await routeOf(xlsx({ Route: rows }));
  expect([entries.map(({ edgeId }) => edgeId), warnings]).toEqual([
    ['101', '1.1', '007', 'Zürich & "1"; 2', 'F_1'],
    [],
  ]);
});

test('the first visible sheet with the columns is read, and a further one is named', async () => {
  const route = (id) => [['edge_id'], [id]];
  const { entries, warnings } = await routeOf(
    xlsx({ Cover: [['Notes']], '.old': route('X'), Out: route('A'), Back: route('B') }),
  );
  expect([entries, warnings]).toEqual([[{ edgeId: 'A', line: 2 }], [expect.stringMatching(/sheet "Back".*not read/)]]);
});

test('features keep their digits and units, and what is no plain number is reported', async () => {
  const { features, warnings } = await readMap(
    xlsx({
      Features: [
        ['edge_id', 'position', 'cant [cm]', 'gradient'],
        ['A', [1234.56789, METRES], 1.234, 1e-7],
        ['A', 2000, null, [0.012, PERCENT]],
        ['A', 3000, { xml: '><f>1+1</f>' }, { xml: 't="e"><v>#N/A</v>' }],
      ],
    }),
    'features.xlsx',
  );
  expect([[...features.position], [...features.values.cant], [...features.values.gradient]]).toEqual([
    [1234.56789, 2000, 3000],
    [12.34, NaN, NaN],
    [1e-7, NaN, NaN],
  ]);
  expect(warnings).toEqual([
    expect.stringMatching(/gradient cannot be read.*line 3/),
    expect.stringMatching(/1 formula.*line 4/),
  ]);
});

// 1 February 2022 is day 44,593 since 1900 and day 43,131 since 1904. 0.864 s are 0.00001 days.
test.each([
  [['timestamp'], [[44593.50001, DATE_TIME]], 0],
  [['timestamp'], [[43131.50001, DATE_TIME]], 1],
  [
    ['date', 'time'],
    [
      [44593, DATE],
      [0.50001, TIME],
    ],
    0,
  ],
  [['timestamp'], [{ xml: 't="d"><v>2022-02-01T12:00:00.864</v>' }], 0],
])('a passage under %j at %j is in the vehicle’s zone', async (header, cells, date1904) => {
  const file = fileOf(
    xlsx(
      {
        Log: [
          ['balise_id', ...header],
          [7, ...cells],
        ],
      },
      { date1904 },
    ),
    'run.xlsx',
  );
  const { passages } = await readPassages(file, optionsOf({ timestampZone: 'Europe/Zurich' }));
  expect(passages).toEqual([{ baliseId: '7', epochUs: microseconds('2022-02-01T11:00:00.864Z') }]);
});

test.each([
  [/line 3: The row has no edge_id/, xlsx({ A: [['edge_id', 'direction'], [], [null, 'forward']] })],
  [/no column for edge_id.*Track/, xlsx({ A: [['Track'], ['A']] })],
  [/no readable .xlsx.*no password/, Buffer.from('d0cf11e0a1b11ae1'.repeat(64), 'hex')],
])('is refused: %s', (message, bytes) => expect(routeOf(bytes)).rejects.toThrow(message));

test.each([
  ['xl/0.xml', 2 ** 30 + 1, /more than 1024 MB/],
  ['xl/strings.xml', 2 ** 26 + 1, /more than 64 MB/],
  ['xl/0.xml', 10, /too many bytes/],
])('%s, said to unpack to %d bytes, is refused', (part, size, message) => {
  const bytes = xlsx({ A: [['edge_id'], ['A']] });
  // The central directory has the unpacked size 22 bytes before the name.
  bytes.writeUInt32LE(size, bytes.lastIndexOf(part) - 22);
  return expect(routeOf(bytes)).rejects.toThrow(message);
});

test('a changed digit fails the checksum', () => {
  const bytes = xlsx({ A: [['edge_id'], [1234567]] }, { level: 0 });
  bytes.write('9', bytes.indexOf('1234567'));
  return expect(routeOf(bytes)).rejects.toThrow(/checksum/);
});
