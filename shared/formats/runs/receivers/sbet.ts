// Applanix's smoothed best estimate of trajectory: records of 17 little-endian doubles, with angles in radians.
import { InputError } from '../../../base/errors.ts';
import { DEGREES_PER_RADIAN, wrap180, wrap360 } from '../../../base/geometry/angles.ts';
import { withBytes } from '../../files/byte-reader.ts';
import type { InputFile } from '../../files/input-file.ts';
import type { Table, TableSpec } from '../../tables/fields.ts';
import { DAY_US, GPS_EPOCH_US, WEEK_US } from '../../tables/time-scales.ts';
import { definedClock, GrowingColumns, runOf, settingFor, settingName, tableOf } from './point-log.ts';
import { isSbetRecord, SBET_FIELDS, SBET_RECORD } from './signatures.ts';

const SOURCES = {
  timestamp: 'time',
  latitude: 'latitude',
  longitude: 'longitude',
  height: 'altitude',
  roll: 'roll',
  pitch: 'pitch',
  yaw: 'platform heading - wander angle',
  yaw_rate: 'z angular rate',
  speed: 'x and y velocity',
};

const RECORDS_AT_ONCE = 1000;

export async function readSbet(file: InputFile, spec: TableSpec): Promise<Table> {
  const week = settingFor(file.name, spec.time?.gpsWeek);
  if (week === undefined) {
    throw new InputError(
      file.name,
      `It is SBET, whose times are seconds of a GPS week that it does not name. Set ${settingName(spec, 'gpsWeek')} to the week in which it starts, such as { "${runOf(file.name)}": 2270 } for 9 to 15 July 2023.`,
    );
  }
  const points = new GrowingColumns(file.name, Object.keys(SOURCES), spec.mostRows);
  let previous = NaN;
  const addRecord = (bytes: Buffer, at: number): void => {
    const row = points.add(points.length + 1);
    if (!isSbetRecord(bytes, at)) return;
    const value = (field: number): number => bytes.readDoubleLE(at + 8 * field);
    const { columns } = points;
    const sinceSunday = Math.round(value(SBET_FIELDS.time) * 1e6);
    // At the week's end, some programs count on, and others start again.
    const wraps = previous > WEEK_US - DAY_US && sinceSunday < previous - WEEK_US / 2;
    previous = sinceSunday + (wraps ? WEEK_US : 0);
    columns.timestamp[row] = GPS_EPOCH_US + week * WEEK_US + previous;
    columns.latitude[row] = value(SBET_FIELDS.latitude) * DEGREES_PER_RADIAN;
    columns.longitude[row] = wrap180(value(SBET_FIELDS.longitude) * DEGREES_PER_RADIAN);
    columns.height[row] = value(SBET_FIELDS.altitude);
    columns.roll[row] = value(SBET_FIELDS.roll) * DEGREES_PER_RADIAN;
    columns.pitch[row] = value(SBET_FIELDS.pitch) * DEGREES_PER_RADIAN;
    columns.yaw[row] = wrap360((value(SBET_FIELDS.heading) - value(SBET_FIELDS.wander)) * DEGREES_PER_RADIAN);
    columns.yaw_rate[row] = value(SBET_FIELDS.zRate) * DEGREES_PER_RADIAN;
    columns.speed[row] = Math.hypot(value(SBET_FIELDS.xVelocity), value(SBET_FIELDS.yVelocity));
  };
  const rest = await withBytes(file, async (reader) => {
    for (;;) {
      const { length } = await reader.peek(RECORDS_AT_ONCE * SBET_RECORD);
      if (length < SBET_RECORD) return length;
      const bytes = await reader.take(length - (length % SBET_RECORD));
      for (let at = 0; at < bytes.length; at += SBET_RECORD) addRecord(bytes, at);
    }
  });
  const times = definedClock(file.name, spec, 'SBET', 'gps');
  times.clock.source += `, from week ${week} as gpsWeek says`;
  const warnings = rest > 0 ? [`${file.name}: its last record is cut off, and is left out.`] : [];
  return tableOf({ format: 'SBET', columns: points.filled(), sources: SOURCES, times, warnings }, spec);
}
