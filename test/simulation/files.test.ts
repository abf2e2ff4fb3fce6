import { appendFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { CsvWriter } from '../../shared/simulation/csv-writer.ts';
import { simulate } from '../../shared/simulation/simulate.ts';
import { writeSimulatedFiles, writeSimulation } from '../../shared/simulation/write.ts';
import { railtruth } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { parseCsv, textsOf } from './support.ts';

const tiny = { preset: 'tiny' };
const RECORDING = 'recordings/SIM1/2025-01-13-1.csv';

test('a seed fixes every byte', () => {
  const [first, again, other] = [7, 7, 8].map((seed) => textsOf(simulate({ ...tiny, seed, faults: 'all' })));
  expect(again).toEqual(first);
  expect(other[RECORDING]).not.toBe(first[RECORDING]);
});

test('a run streamed in blocks equals the run in one piece', () => {
  const [run] = simulate({ ...tiny, faults: 'all' }).runs();
  const blocks = [...run.sampleBlocks(77)];
  expect(blocks.flatMap(({ recording }) => [...recording.latitude])).toEqual([...run.samples().recording.latitude]);
  expect(blocks.flatMap(({ truth }) => [...truth.event])).toEqual([...run.samples().truth.event]);
});

test('numbers and times are written as the standard library reads them', () => {
  const anyRow = [
    fc.double({ min: -1e7, max: 1e7, noNaN: true }),
    fc.integer({ min: 1, max: 8 }),
    fc.integer({ min: 0, max: 4e12 }),
  ];
  const property = fc.property(...anyRow, (value, decimals, epochMs) => {
    const csv = new CsvWriter();
    csv
      .number(value, decimals)
      .timestamp(epochMs * 1000)
      .endRow();
    const [number, time] = csv.take().split(',');
    expect(Math.abs(Number(number) - value)).toBeLessThanOrEqual(0.5 * 10 ** -decimals + 4e-9);
    expect(time).toBe(`${new Date(epochMs).toISOString()}\n`);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('on the layout "line", a long run meets no edge twice', () => {
  const texts = textsOf(simulate({ ...tiny, runsPerDay: 1, runMinutes: 60, networkLength: 150, layout: 'line' }));
  const edges = parseCsv(texts['routes/SIM1/2025-01-13-1.csv']).map(({ edge_id }) => edge_id);
  const metres = parseCsv(texts[RECORDING]).reduce((sum, { speed }) => sum + Math.abs(speed), 0);
  expect(metres).toBeGreaterThan(60_000);
  expect(new Set(edges).size).toBe(edges.length);
  expect(texts['maps/2025-01-13/network.geojson']).not.toBe(
    textsOf(simulate({ ...tiny, networkLength: 150 }))['maps/2025-01-13/network.geojson'],
  );
});

test('hours, rate, first day and vehicle shape the runs', () => {
  const options = { hours: 0.1, runMinutes: 2, sampleRate: 2.5, firstDay: '2024-02-29', vehicle: 'Bär 1' };
  const texts = textsOf(
    simulate({ ...tiny, ...options, routes: false, balises: false, truth: false, settings: false }),
  );
  expect(Object.keys(texts)).toEqual([
    'maps/2024-02-29/network.geojson',
    'maps/2024-02-29/features.csv',
    'recordings/Bär 1/2024-02-29-1.csv',
    'recordings/Bär 1/2024-02-29-2.csv',
    'recordings/Bär 1/2024-03-01-1.csv',
    'simulation/simulation.json',
  ]);
  const rows = parseCsv(texts['recordings/Bär 1/2024-03-01-1.csv']);
  expect([rows.length, rows[1].timestamp]).toEqual([300, '2024-03-01T05:00:00.400Z']);
});

test('any seed and size gives finite samples', () => {
  const anyOptions = fc.record({
    seed: fc.integer(),
    networkLength: fc.integer({ min: 10, max: 150 }),
    runMinutes: fc.integer({ min: 1, max: 90 }),
  });
  const property = fc.property(anyOptions, (options) => {
    for (const run of simulate({ ...options, days: 1, runsPerDay: 4, sampleRate: 0.1 }).runs()) {
      const { latitude, yawRate, speed } = run.samples().recording;
      expect([...latitude, ...yawRate, ...speed].every(Number.isFinite)).toBe(true);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});

test.each([
  [{ days: 0 }, /days: Too small/],
  [{ days: 2, hours: 5 }, /either days or hours/],
  [{ runMinutes: 600 }, /do not fit in a day/],
  [{ firstDay: '2025-02-30' }, /first day: Expected a day/],
  [{ faults: ['jump'] }, /gnss-jump/],
  [{ vehicle: '../up' }, /vehicle: Expected a name/],
  [{ vehicle: '..' }, /vehicle: Expected a name/],
])('%j is refused', (options, message) => expect(() => simulate(options)).toThrow(message));

describe('writing', () => {
  test('replaces an earlier simulation wholly', async () => {
    const folder = join(scratchFolder(), 'new/uploads');
    await writeSimulation(folder, { ...tiny, vehicle: 'OLD' });
    const simulation = await writeSimulation(folder, tiny);
    expect(readdirSync(join(folder, 'recordings'))).toEqual(['SIM1']);
    for (const [key, text] of Object.entries(textsOf(simulation)))
      expect(readFileSync(join(folder, key), 'utf8')).toBe(text);
  });

  test('replaces one that was interrupted', async () => {
    const folder = scratchFolder();
    function* chunks() {
      yield 'half';
      throw new Error('disk full');
    }
    await expect(writeSimulatedFiles(folder, [{ key: 'recordings/A/half.csv', chunks }])).rejects.toThrow('disk full');
    await writeSimulation(folder, tiny);
    expect(existsSync(join(folder, 'recordings/A'))).toBe(false);
  });

  test("refuses a user's folder", async () => {
    const folder = scratchFolder({ 'settings.json': '{}' });
    await expect(writeSimulation(folder, tiny)).rejects.toThrow(/no simulation wrote: settings.json/);
    await expect(writeSimulation(join(folder, 'settings.json'), tiny)).rejects.toThrow(/not a folder/);
    expect(readdirSync(folder)).toEqual(['settings.json']);
  });

  test.each([
    ['added', (folder) => writeFiles(folder, { 'recordings/SIM1/mine.csv': 'x' }), /mine.csv/],
    ['edited', (folder) => appendFileSync(join(folder, 'settings.json'), ' '), /settings.json, which was changed/],
  ])('refuses a simulation with an %s file, and removes nothing', async (_, change, message) => {
    const folder = scratchFolder();
    await writeSimulation(folder, tiny);
    change(folder);
    const before = readdirSync(folder, { recursive: true });
    await expect(writeSimulation(folder, { ...tiny, vehicle: 'NEW' })).rejects.toThrow(message);
    expect(readdirSync(folder, { recursive: true })).toEqual(before);
  });
});

test('the command passes its flags on, and tells a wrong call from a refusal', async () => {
  const folder = scratchFolder();
  const flags = ['--preset', 'tiny', '--seed', '4', '--faults', 'multipath,gnss-jump', '--pitch-offset', '-0.3'];
  const { status, stdout } = await railtruth(['simulate', folder, ...flags]);
  expect([status, stdout]).toEqual([0, expect.stringContaining('960 samples')]);
  const expected = simulate({ ...tiny, seed: 4, faults: ['gnss-jump', 'multipath'], mountingOffsets: { pitch: -0.3 } });
  expect(readFileSync(join(folder, RECORDING), 'utf8')).toBe(textsOf(expected)[RECORDING]);
  expect((await railtruth(['simulate', folder, '--days', '0'])).status).toBe(2);
  expect((await railtruth(['simulate', scratchFolder({ 'mine.csv': '' })])).status).toBe(1);
});
