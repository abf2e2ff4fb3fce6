// How the pipeline reads and trusts a map that was made from passes.
import { readRunState } from '../../shared/lake/state.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { lakeFrom, select, statusOf } from '../support/lake.ts';
import { runFiles, straightLineMap } from '../support/straight-line.ts';

const TRACK = 'maps/2018-01-01/track.geojson';

/** Edge A was surveyed from 0 to 200 m. The run has a sample every 20 m from 10 m on, so 10 of its 45 lie there. */
function surveyed(survey) {
  const files = straightLineMap();
  const track = JSON.parse(files[TRACK]);
  track.features[0].properties.railtruth_survey = survey;
  return { ...files, [TRACK]: JSON.stringify(track), ...runFiles('V/a') };
}
const survey = (passes, days) => ({ stretches: [{ from: 0, to: 200, passes, needs: 3 }], days });
const statuses = async (files) => {
  const [rows] = await select(await lakeFrom(files), 'SELECT status, count(*) AS n FROM points GROUP BY 1');
  return Object.fromEntries(rows.map(({ status, n }) => [status, n]));
};

test.each([
  ['three passes of other days', 3, { '2019-05-01': 3 }, 0],
  ['three passes, one of its own day', 3, { '2019-05-01': 2, '2019-05-02': 1 }, 10],
  ['four passes, one of its own day', 4, { '2019-05-01': 3, '2019-05-02': 1 }, 0],
  ['ten passes, eight of its own day', 10, { '2019-05-01': 2, '2019-05-02': 8 }, 10],
  ['a line that was only drawn', 0, {}, 10],
])('a run on a stretch with %s', async (_, passes, days, incomplete) => {
  const counts = await statuses(surveyed(survey(passes, days)));
  expect([counts.incomplete ?? 0, counts.verified]).toEqual([incomplete, 45 - incomplete]);
});

test('the run’s state says why, also if a GIS has saved the property as text', async () => {
  const lake = await lakeFrom(surveyed(JSON.stringify(survey(0, {}))));
  const { missingData } = await readRunState(new FolderStore(lake), { vehicle: 'V', run: 'a' });
  expect(missingData).toEqual([expect.stringMatching(/no run verifies itself/)]);
});

test('it is recognised after a tool has saved it in another order, and in UTF-16', async () => {
  const files = surveyed(survey(0, {}));
  const text = JSON.stringify({ note: 'x'.repeat(20_000), ...JSON.parse(files[TRACK]) });
  expect(await statuses({ ...files, [TRACK]: Buffer.from(`\ufeff${text}`, 'utf16le') })).toEqual({
    incomplete: 10,
    verified: 35,
  });
});

test('a damaged property refuses the map', async () => {
  const status = await statusOf(await lakeFrom(surveyed({ stretches: [{ from: 0 }] })));
  expect(status.refusals.join()).toMatch(/Feature 1 \("A"\) has a property railtruth_survey that is damaged/);
});

test('settings that describe the user’s other maps do not apply to it', async () => {
  const settings = {
    mapCrs: 'EPSG:2056',
    edges: { idProperty: 'name', where: { kind: 'rail' } },
    features: { columns: { azimuth: { unit: 'rad' } } },
  };
  const files = { ...surveyed(survey(5, {})), 'settings.json': JSON.stringify(settings) };
  expect(await statuses(files)).toEqual({ verified: 45 });
});
