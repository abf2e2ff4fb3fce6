import { runLocally } from '../../shared/runtime/local/run.ts';
import { railtruth } from '../support/cli.ts';
import { scratchFolder } from '../support/files.ts';
import { straightLineUploads } from '../support/straight-line.ts';

const FILES = {
  ...straightLineUploads(),
  'balises/MEWA12/first.csv': 'timestamp,balise_id\n2019-05-02T06:00:20Z,one\n',
};

test('a run tells how it read each file', async () => {
  const readings = [];
  await runLocally(scratchFolder(FILES), scratchFolder(), { onRead: (key) => readings.push(key) });
  expect(readings.sort()).toEqual(Object.keys(FILES).sort());
});

test('check describes every file of a folder once, also one that no run gets to', async () => {
  const { stdout } = await railtruth(['check', scratchFolder({ ...FILES, 'routes/MEWA12/alone.csv': 'edge_id\nB\n' })]);
  expect(stdout.match(/^\S+: \w+\n {2}.*/gm).map((lines) => lines.replace('\n ', ''))).toEqual([
    'maps/2018-01-01/features.csv: map 92 feature points on 2 edges',
    'maps/2018-01-01/track.geojson: map 2 edges, 0.900 km, 0 netrelations',
    expect.stringMatching(/^balises.MEWA12.first.csv: passages 1 balise passage from 2019-05-02T06:00:20/),
    'recordings/MEWA12/first.csv: recording format: delimited text',
    'routes/MEWA12/alone.csv: route 1 edge: B',
    'routes/MEWA12/first.csv: route 2 edges: A, B',
  ]);
});
