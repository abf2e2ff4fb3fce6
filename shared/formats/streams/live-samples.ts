// Turns the rows of a stream into samples, as `readRecording` does with a file's. Each depends only on those before it.
import { unknownColumn } from '../../base/columns.ts';
import { FIX_KIND_BY_CODE, UNKNOWN_FIX } from '../../model/fix-kinds.ts';
import type { RecordingFormat } from '../../model/format-settings.ts';
import type { LiveSample } from '../../model/recording.ts';
import { convergenceIn } from '../coordinates/grid-north.ts';
import { placesOf } from '../coordinates/place.ts';
import { fixKindsOf } from '../runs/fix-column.ts';
import { logOf } from '../runs/log.ts';
import { countedSpeed } from '../runs/odometer.ts';
import { channelsOf } from '../runs/recording.ts';
import { isPlace } from '../runs/usable-rows.ts';
import type { Table } from '../tables/fields.ts';
import { isDated } from '../tables/times.ts';
import type { StreamContext } from './context.ts';

/** A row as it was read. `count` is the odometer's (m), and `sign` the speed's by a column of directions. */
export interface ReadRow {
  sample: Required<LiveSample>;
  count: number | undefined;
  sign: number | undefined;
}

export interface ReadRows {
  /** Undefined for a row with no usable time or position. */
  rows: (ReadRow | undefined)[];
  /** Read alone, each row would be the same and give no warning of its own. */
  arePlain: boolean;
  /** Some value is no number. */
  isGarbled: boolean;
  /** Those that hold for all the stream. */
  warnings: string[];
}

/** The counts of so many µs are held, and at least so many of them. That spans the smoothing of a count in 10 m steps. */
const HELD_COUNTS = { spanUs: 12e6, fewest: 16, most: 2000 };

export class LiveSamples {
  private readonly context: StreamContext;
  private readonly format: RecordingFormat;
  private convergenceAt: Awaited<ReturnType<typeof convergenceIn>> | undefined;
  private readonly counted: ReadRow[] = [];
  private isCountTrusted: boolean;
  private last: ReadRow | undefined;

  constructor(context: StreamContext, format: RecordingFormat) {
    this.context = context;
    this.format = format;
    this.isCountTrusted = format.columns.odometer !== undefined;
  }

  /** It changes nothing, so the rows can be read again one by one. It may throw an `InputError`. */
  async read(table: Table): Promise<ReadRows> {
    const { context, format } = this;
    const { name } = context;
    // The batch tells a spreadsheet's serial days by looking at all of them.
    const isSerial = table.numbers.timestamp?.some((time) => time > 0 && !isDated(time)) && !table.numbers.gps_tow;
    const log = logOf(name, table, context.spec);
    const { longitude, latitude, crs } = await placesOf(log, format.crs, name);
    const fixes = fixKindsOf(name, log, format);
    const { epochUs, roll, pitch, yaw, yawRate, speed, counts, signs } = channelsOf(name, log, format);
    if (format.yawGrid) this.convergenceAt ??= await convergenceIn(format.yawGrid, name);
    const rows = Array.from(epochUs, (time, i): ReadRow | undefined => {
      if (!(time > 0 && isPlace(longitude[i], latitude[i]))) return undefined;
      const sample = {
        epochUs: time,
        latitude: latitude[i],
        longitude: longitude[i],
        roll: roll[i],
        pitch: pitch[i],
        yaw: yaw[i],
        yawRate: yawRate[i],
        speed: speed[i],
        fixKind: FIX_KIND_BY_CODE[fixes.codes?.[i] ?? UNKNOWN_FIX],
      };
      return { sample, count: counts?.[i], sign: signs?.[i] };
    });
    const ofTimes = log.warnings.slice(table.warnings.length);
    const isGarbled = table.warnings.some((warning) => warning.includes('cannot be read'));
    return {
      rows,
      isGarbled,
      arePlain: !isSerial && !isGarbled && !rows.includes(undefined),
      warnings: [...ofTimes, ...fixes.warnings, ...(this.last ? [] : crs.assess().warnings)],
    };
  }

  /** For each usable row in turn. Undefined for an exact repeat of the row before. */
  sampleOf(row: ReadRow): LiveSample | undefined {
    const { last } = this;
    this.last = row;
    if (last?.sample.epochUs === row.sample.epochUs && JSON.stringify(last) === JSON.stringify(row)) return undefined;
    const sample = { ...row.sample };
    if (row.count !== undefined) sample.speed = this.speedFromCounts(row) ?? sample.speed;
    if (row.sign !== undefined) sample.speed = row.sign * Math.abs(sample.speed);
    if (this.convergenceAt) sample.yaw += this.convergenceAt(sample.longitude, sample.latitude);
    return sample;
  }

  /** Undefined until a count that the settings do not mention has agreed with the positions. */
  private speedFromCounts(row: ReadRow): number | undefined {
    const { counted, format } = this;
    const { epochUs } = row.sample;
    if (epochUs < (counted.at(-1)?.sample.epochUs ?? 0)) counted.length = 0;
    counted.push(row);
    const isOld = epochUs - counted[0].sample.epochUs > HELD_COUNTS.spanUs;
    if (counted.length > (isOld ? HELD_COUNTS.fewest : HELD_COUNTS.most)) counted.shift();

    const { length } = counted;
    const column = (valueOf: (one: ReadRow) => number | undefined): Float64Array =>
      new Float64Array(counted.map((one) => valueOf(one) ?? NaN));
    const unknown = unknownColumn(length);
    const recording = {
      ...{ length, height: unknown, roll: unknown, pitch: unknown, yaw: unknown, yawRate: unknown, speed: unknown },
      epochUs: column(({ sample }) => sample.epochUs),
      latitude: column(({ sample }) => sample.latitude),
      longitude: column(({ sample }) => sample.longitude),
    };
    const trusting = { ...format, columns: { ...format.columns, odometer: {} } };
    const speeds = countedSpeed(
      recording,
      column(({ count }) => count),
      this.isCountTrusted ? trusting : format,
    );
    if (!speeds) return undefined;
    this.isCountTrusted = true;
    // The last slope is that of half a step ago, and the one before it is that of a whole step ago.
    return 2 * speeds[length - 1] - speeds[length - 2];
  }
}
