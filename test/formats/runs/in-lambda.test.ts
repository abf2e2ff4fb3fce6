import { parquetWriteBuffer } from 'hyparquet-writer';
import { readStatus } from '../../../shared/pipeline/status/lake-status.ts';
import { deploy } from '../../lambdas/deployment.ts';
import { xlsx } from '../tables/workbooks.ts';
import { navPvt, nmeaLog, rtklib, sbet } from './logs.ts';

const NOON = Date.UTC(2022, 1, 1, 12);

test('the bundled function reads every format of log, and a workbook', async () => {
  const columns = { time: [new Date(NOON)], lat: [47.5], lon: [8.5] };
  const logs = {
    nmea: nmeaLog([{ ms: NOON, latitude: 47, longitude: 8 }]),
    parquet: parquetWriteBuffer({ columnData: Object.entries(columns).map(([name, data]) => ({ name, data })) }),
    rtklib: rtklib('GPST x-ecef(m) y-ecef(m) z-ecef(m)', ['2195 216018.0 0.0 6378637.0 0.0']),
    sbet: sbet([216_018]),
    ubx: navPvt(0),
  };
  const stack = await deploy();
  try {
    const write = (key, content) => stack.uploads.write(key, Buffer.from(content));
    await write('settings.json', '{ "vehicles": { "V": { "recording": { "gpsWeek": 2195 } } } }');
    for (const [run, log] of Object.entries(logs)) {
      await write(`routes/V/${run}.xlsx`, xlsx({ Route: [['edge_id'], ['A']] }));
      await write(`recordings/V/${run}`, log);
    }
    await stack.settle();
    // A run asks for its map only once both of its files are read.
    expect((await readStatus(stack.lake)).runs).toMatchObject(
      Object.keys(logs).map((run) => ({ run, startedUs: NOON * 1000, reason: 'a map that is valid on 2022-02-01' })),
    );
  } finally {
    await stack.stop();
  }
});
