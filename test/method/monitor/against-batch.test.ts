import { readdirSync } from 'node:fs';
import { readMapFolder } from '../../../shared/formats/maps/map-folder.ts';
import { readRecording, recordingOptionsOf } from '../../../shared/formats/runs/recording.ts';
import { readRoute } from '../../../shared/formats/runs/route.ts';
import { Monitor } from '../../../shared/method/monitor/monitor.ts';
import { vehicleSettings } from '../../../shared/model/settings.ts';
import { loadSettings } from '../../../shared/pipeline/settings-file.ts';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';
import { localFile } from '../../../shared/runtime/local/local-file.ts';
import { noFigures, samplesOf, watchDay } from '../../../trials/watch.ts';
import { dataPath, describeWithData } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';
import { shareOf } from '../inference/reference.ts';

test('on a simulated day it verifies hardly more faulty samples than the batch, and flags each fault in time', async () => {
  const trials = [true, false].map((hasRoute) => ({ hasRoute, hasThresholds: true, figures: noFigures() }));
  await watchDay({ seed: 77, networkLength: 20, runsPerDay: 2, runMinutes: 15, faults: 'all' }, trials);
  for (const { faulty, faultyVerified, equal, samples, delays } of trials.map(({ figures }) => figures)) {
    expect((faultyVerified.monitor - faultyVerified.batch) / faulty).toBeLessThan(0.01);
    expect(equal / samples).toBeGreaterThan(0.93);
    expect(delays.length).toBeGreaterThan(10);
    expect(delays.filter(({ withheld }) => withheld > 2)).toEqual([]);
  }
});

/** Each published point beside the monitor's verdict, with the route and without. Both have that day's thresholds. */
async function besideBatch(name, vehicleName) {
  const path = (...parts) => dataPath(name, 'uploads', ...parts);
  const [points, published] = await select(
    await lakeFrom(path()),
    'SELECT * FROM points ORDER BY epoch_us',
    'SELECT * FROM thresholds',
  );
  const settings = await loadSettings(new FolderStore(path()));
  const vehicle = vehicleSettings(settings, vehicleName);
  const mapFiles = readdirSync(path('maps/2018-01-01')).map((file) => localFile(path('maps/2018-01-01', file)));
  const { edges } = await readMapFolder(await Promise.all(mapFiles), settings);
  const rows = [];
  for (const [run, own] of Map.groupBy(points, (point) => point.run_id)) {
    const file = (folder) => localFile(path(folder, vehicleName, `${run}.csv`));
    const { recording } = await readRecording(await file('recordings'), recordingOptionsOf(vehicle));
    const { entries } = await readRoute(await file('routes'), settings.routes);
    // A run across midnight has the thresholds of the day on which it ends.
    const ofDay = published.filter((row) => row.operating_day === own.at(-1).operating_day);
    const thresholds = Object.fromEntries(ofDay.map((row) => [row.check_name, row]));
    const [routed, free] = [{ name: run, entries }, undefined].map(
      (route) => new Monitor({ edges, settings, vehicle, route, thresholds }),
    );
    rows.push(
      ...samplesOf(recording).map((sample, i) => ({
        batch: own[i],
        routed: routed.check(sample),
        free: free.check(sample),
      })),
    );
  }
  return rows;
}

for (const name of ['reference-sbb', 'reference-mountain']) {
  describeWithData(name)(`${name} (simulated INS)`, () => {
    test('99% of the verdicts are the batch’s with its route, and 95% without', async () => {
      const rows = await besideBatch(name, 'MEWA12');
      const equal = (who) => shareOf(rows, (row) => row[who].status === row.batch.status);
      expect(equal('routed')).toBeGreaterThanOrEqual(0.99);
      expect(equal('free')).toBeGreaterThanOrEqual(0.95);
    });
  });
}

describeWithData('brussels')('Brussels (real logs)', () => {
  test('each log is followed through the airport tunnel, and nothing is verified on another track than its route’s', async () => {
    const rows = await besideBatch('brussels', 'INFRABEL');
    for (const own of Map.groupBy(rows, ({ batch }) => batch.run_id).values()) {
      const verified = own.filter(({ batch }) => batch.status === 'verified');
      for (const who of ['routed', 'free']) {
        const isOnRoute = (row) => row[who].edgeId === row.batch.edge_id;
        expect(own.filter((row) => row[who].status === 'verified' && !isOnRoute(row))).toEqual([]);
        expect(shareOf(verified, isOnRoute)).toBeGreaterThan(who === 'routed' ? 0.99 : 0.9);
        expect(isOnRoute(verified.at(-1))).toBe(true);
      }
    }
  });
});
