// What the refined method changes in the lake and in the commands. The data is simulated.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { writeSimulation } from '../../shared/simulation/write.ts';
import { parseCsv } from '../simulation/support.ts';
import { railtruth } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { allRows, lakeFrom, pointCount, select } from '../support/lake.ts';
import { cutRecording, runFiles, straightLineMap } from '../support/straight-line.ts';

const REFINED = { method: 'refined' };
const FIRST = 'SIM1/2025-01-13-1.csv';

async function simulated(options) {
  const uploads = scratchFolder();
  const simulation = await writeSimulation(uploads, { preset: 'tiny', runMinutes: 12, settings: REFINED, ...options });
  return { uploads, simulation };
}
const setSettings = (uploads, settings) => writeFiles(uploads, { 'settings.json': JSON.stringify(settings) });
const summaryOf = async (uploads, lake = scratchFolder()) => ({
  lake,
  ...(await railtruth(['run', uploads, '--lake', lake])),
});

test('method and limit can be changed, also for one vehicle, and the lake follows', async () => {
  const { uploads } = await simulated({ settings: false });
  const lake = await lakeFrom(uploads);
  const figures = `SELECT count(along_track_correction) AS corrected, count(bound_failed) AS judged,
    max(CASE WHEN status = 'verified' THEN along_track_bound END) AS widest FROM points`;
  const after = async (settings) => {
    setSettings(uploads, settings);
    await runLocally(uploads, lake);
    return (await select(lake, figures))[0][0];
  };
  const underReport = await allRows(lake);
  expect((await after(REFINED)).widest).toBeGreaterThan(1.2);
  expect(await after({ ...REFINED, vehicles: { SIM1: { alongTrackLimit: 1.2 } } })).toEqual({
    corrected: 1440,
    judged: 1440,
    widest: 1.2,
  });
  expect(await after({ ...REFINED, vehicles: { SIM1: { method: 'report' } } })).toEqual({
    corrected: 0,
    judged: 0,
    widest: null,
  });
  expect(await allRows(lake)).toEqual(underReport);
});

describe('a lake of both methods', () => {
  let lake;
  let points;
  beforeAll(async () => {
    const { uploads } = await simulated({ settings: { vehicles: { SIM1: { ...REFINED, alongTrackLimit: 1.6 } } } });
    for (const folder of ['recordings', 'routes'])
      cpSync(join(uploads, folder, FIRST), join(uploads, folder, 'OLD/a.csv'));
    lake = await lakeFrom(uploads);
    [points] = await select(lake, 'points');
  });
  const isUnder = (metres) => (point) => point.status === 'verified' && (point.along_track_bound ?? Infinity) < metres;

  test('the views tell how good the truth is', async () => {
    const [[network], segments] = await select(lake, 'network_availability', 'segment_availability');
    const bySegment = Map.groupBy(points, (point) => `${point.edge_id} ${Math.floor(point.edge_position / 100)}`);
    let km = 0;
    for (const segment of segments) {
      const own = bySegment.get(`${segment.edge_id} ${segment.segment_index}`);
      const good = own.filter(isUnder(2));
      expect(segment).toMatchObject({
        under_1m_count: own.filter(isUnder(1)).length,
        under_2m_count: good.length,
        max_bound: good.length > 0 ? Math.max(...good.map((point) => point.along_track_bound)) : null,
      });
      if (2 * good.length > own.length) km += (segment.to_position - segment.from_position) / 1000;
    }
    const bounds = points.filter(isUnder(2)).map((point) => point.along_track_bound);
    expect(km).toBeGreaterThan(1);
    expect(network).toMatchObject({
      km_under_2m: expect.closeTo(km, 6),
      mean_bound: expect.closeTo(bounds.reduce((a, b) => a + b) / bounds.length, 6),
    });
  });

  test('an export ends with the bound, keeps to the limit, and can be narrowed', async () => {
    const out = join(scratchFolder(), 'truth.csv');
    const exported = async (...flags) => {
      const { stderr } = await railtruth(['export', '--lake', lake, '--out', out, ...flags]);
      return { stderr, rows: parseCsv(readFileSync(out, 'utf8')) };
    };
    expect(points.some((point) => point.bound_failed && point.integrity === 0)).toBe(true);
    const { rows } = await exported();
    expect(Object.keys(rows[0]).at(-1)).toBe('along_track_bound');
    expect(rows).toHaveLength(points.filter(({ status }) => status === 'verified').length);
    const narrow = await exported('--max-bound', '1.2');
    expect(narrow.rows).toHaveLength(points.filter(isUnder(1.205)).length);
    expect(narrow.stderr).toMatch(/leaves out 720 points of the report's method/);
  });
});

test('evaluate gives the truth’s own bound, and counts no breach that lies within it', async () => {
  const { uploads } = await simulated({});
  const lake = await lakeFrom(uploads);
  const [truth] = await select(
    lake,
    'SELECT * FROM ground_truth WHERE edge_position BETWEEN 20 AND 30 ORDER BY epoch_us LIMIT 9',
  );
  // With a level of 1 m: within it; beyond it by half the truth's bound; beyond it by more than that bound.
  const errors = truth.map(({ along_track_bound: bound }, i) => [0.5, 1 + bound / 2, 1.1 + bound][i % 3]);
  const rows = truth.map((point, i) => `${point.recorded_at},${point.edge_id},${point.edge_position + errors[i]},1`);
  const log = join(
    scratchFolder({ 'log.csv': ['timestamp,edge_id,edge_position,along_track_protection_level', ...rows].join('\n') }),
    'log.csv',
  );
  const { stdout } = await railtruth([
    'evaluate',
    log,
    '--vehicle',
    'SIM1',
    '--lake',
    lake,
    '--format',
    'json',
    '--alert-limit',
    '1.2',
  ]);
  expect(JSON.parse(stdout)).toMatchObject({
    truthBound: { count: 9, max: Math.max(...truth.map((point) => point.along_track_bound)) },
    truthLimit: expect.stringContaining('its own bound'),
    integrity: { breaches: 3, unresolved: 3, nominal: 6, misleading: 3, hazardouslyMisleading: 0 },
  });
});

test('the summary says why there is no bound, and what to do', async () => {
  const uploads = scratchFolder({
    ...straightLineMap(),
    ...runFiles('V/a', {}),
    'settings.json': JSON.stringify(REFINED),
  });
  const { stdout } = await summaryOf(uploads);
  expect(stdout).toMatch(/With no along-track bound within alongTrackLimit: 45\./);
  expect(stdout).toMatch(/45 points, since .* featureless .* add balise passages/);
});

describe('a wrong bogieDistance', () => {
  const boundsIn = async (lake) => (await select(lake, 'SELECT count(along_track_bound) AS n FROM points'))[0][0].n;

  test('takes the bounds from a day whose runs agree on it, and calibrate mends it', async () => {
    // The position is the front bogie's, 19 m forward of where the settings have it.
    const { uploads } = await simulated({ bogieDistance: -19, balises: false });
    const { lake, stderr } = await summaryOf(uploads);
    expect(stderr).toMatch(
      /calibration fault: 2 runs are all corrected by about (18\.9|19\.[01]) m towards the coach's rear/,
    );
    expect(await boundsIn(lake)).toBe(0);
    const { vehicles } = JSON.parse((await railtruth(['calibrate', '--lake', lake])).stdout);
    expect(vehicles.SIM1).toMatchObject({ bogieDistance: 19, positionOffset: expect.closeTo(19, 0) });
    setSettings(uploads, { ...REFINED, vehicles });
    expect((await summaryOf(uploads, lake)).stdout).toMatch(/Availability: 9[6-9]/);
  });

  test('is named across days with one run each', async () => {
    const { uploads } = await simulated({ bogieDistance: 9, balises: false, days: 2, runsPerDay: 1 });
    const { stdout, stderr } = await summaryOf(uploads);
    expect(stderr).toMatch(/corrected by about (4\.9|5\.[01]) m towards the coach's rear throughout/);
    expect(stdout).toMatch(/Availability: 0\.0%[^]*bounds of SIM1 are widened.*railtruth calibrate/);
    setSettings(uploads, { ...REFINED, vehicles: { SIM1: { calibratedTo: { position: 0.1, lag: 0.005 } } } });
    expect((await summaryOf(uploads)).stdout).toMatch(
      /Do not trust the along-track bounds of SIM1.*railtruth calibrate/,
    );
  });

  test('shows against balises in a single run', async () => {
    const { uploads } = await simulated({ bogieDistance: 9, runsPerDay: 1 });
    const { lake, stderr } = await summaryOf(uploads);
    expect(stderr).toMatch(/balises and track shape are (4\.9|5\.[01]) m apart/);
    expect(await boundsIn(lake)).toBe(0);
  });
});

test('with lags and an offset, a copied run and a split trip still have each sample once', async () => {
  const vehicles = { SIM1: { lags: { attitude: 0.3, speed: -0.2 }, positionOffset: 2 } };
  const { uploads } = await simulated({ runsPerDay: 1, balises: false, settings: { ...REFINED, vehicles } });
  const [trip, route] = ['recordings', 'routes'].map((folder) => readFileSync(join(uploads, folder, FIRST), 'utf8'));
  writeFiles(uploads, {
    ...runFiles('SIM1/copy', trip, route),
    ...runFiles('SIM1/head', cutRecording(trip, 0, 301), route),
  });
  expect(await pointCount(await lakeFrom(uploads))).toBe(720);
  writeFiles(uploads, {
    [`recordings/${FIRST}`]: cutRecording(trip, 300),
    'recordings/SIM1/copy.csv': cutRecording(trip, 250, 400),
  });
  expect(await pointCount(await lakeFrom(uploads))).toBe(720);
});

test.each([1, 2, 3])(
  'with every fault on, the map’s faults rank first, once each, and no switch is listed (seed %i)',
  async (seed) => {
    const { uploads, simulation } = await simulated({ preset: 'demo', runMinutes: 30, seed, truth: false });
    const [rows] = await select(await lakeFrom(uploads), 'map_faults');
    const checkOf = { 'wrong-cant': 'roll', 'wrong-features': 'pitch', 'displaced-track': 'geometry' };
    const injected = simulation.mapFaults.filter(({ fault }) => fault in checkOf);
    expect(
      rows
        .slice(0, 3)
        .map((row) => `${row.edge_id} ${row.check_name}`)
        .sort(),
    ).toEqual(injected.map(({ fault, edgeId }) => `${edgeId} ${checkOf[fault]}`).sort());
    const switches = simulation.network.edges
      .filter(({ kind }) => ['switch', 'loop', 'approach'].includes(kind))
      .map(({ id }) => id);
    expect(rows.filter((row) => switches.includes(row.edge_id))).toEqual([]);
  },
);
