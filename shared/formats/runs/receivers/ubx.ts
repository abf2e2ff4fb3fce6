// u-blox's binary protocol. Offsets are those of the interface description, within a message's payload.
import { InputError } from '../../../base/errors.ts';
import { countOf } from '../../../base/wording.ts';
import { type FixKind, fixCodeOf } from '../../../model/fix-kinds.ts';
import { withBytes } from '../../files/byte-reader.ts';
import type { InputFile } from '../../files/input-file.ts';
import type { Table, TableSpec } from '../../tables/fields.ts';
import { utcDayUs } from '../../tables/time-scales.ts';
import { definedClock, GrowingColumns, scaleWarnings, tableOf } from './point-log.ts';

const SOURCES = {
  timestamp: 'NAV-PVT time',
  latitude: 'NAV-PVT lat',
  longitude: 'NAV-PVT lon',
  height: 'NAV-PVT height',
  speed: 'NAV-PVT gSpeed',
  fix_kind: 'NAV-PVT fixType and flags',
  roll: 'NAV-ATT roll',
  pitch: 'NAV-ATT pitch',
  yaw: 'NAV-ATT heading',
};

/** The two sync bytes and the class NAV. Other messages, NMEA and RTCM may lie between these. */
const NAV = Buffer.from([0xb5, 0x62, 0x01]);
const [PVT, ATT] = [0x07, 0x05];

/** Bytes before and after a payload, and of the longest message that is read. */
const [HEADER, CHECKSUM, LONGEST_MESSAGE] = [6, 2, 256];

const BYTES_AT_ONCE = 1 << 14;

/** The shortest payloads. That of NAV-PVT grew from 84 to 92 bytes with the eighth generation. */
const SHORTEST_PVT = 84;
const PAYLOADS: Record<number, number | undefined> = { [PVT]: SHORTEST_PVT, [ATT]: 32 };

/** validDate, validTime and fullyResolved. */
const VALID_TIME = 0b111;
const FIX = { deadReckoning: 1, flat: 2, combined: 4 };

/** An angle whose stated accuracy (°) is worse has not been found yet. */
const WORST_ACCURACY = 45;

export async function readUbx(file: InputFile, spec: TableSpec): Promise<Table> {
  const epochs = new Epochs(file.name, spec);
  let damaged = 0;
  await withBytes(file, async (reader) => {
    for (let isLast = false; !isLast;) {
      const bytes = await reader.peek(BYTES_AT_ONCE);
      isLast = bytes.length < BYTES_AT_ONCE;
      // A message that starts after this may go on in the next bytes.
      const end = isLast ? bytes.length : bytes.length - LONGEST_MESSAGE;
      for (let at = bytes.indexOf(NAV); at >= 0 && at < end; at = bytes.indexOf(NAV, at + 1)) {
        const id = bytes[at + 3];
        if (!PAYLOADS[id]) continue;
        const payload = checkedPayload(bytes, at);
        if (!payload || payload.length < PAYLOADS[id]) damaged++;
        else if (id === PVT) epochs.addSolution(payload);
        else epochs.addAttitude(payload);
      }
      await reader.take(end);
    }
  });
  if (epochs.points.length === 0) {
    throw new InputError(
      file.name,
      'It is a u-blox UBX log with no whole NAV-PVT message. Have the receiver send NAV-PVT or NMEA, or process its raw observations with RTKLIB and use the .pos file.',
    );
  }
  const times = definedClock(file.name, spec, 'UBX', 'utc');
  const warnings = scaleWarnings(file.name, times, 'UBX');
  if (damaged > 0)
    warnings.push(`${file.name}: ${countOf(damaged, 'message')} left out, cut off or with a wrong checksum.`);
  return tableOf({ format: 'UBX', columns: epochs.points.filled(), sources: SOURCES, times, warnings }, spec);
}

/** The payload of the message at `at`, if its 8-bit Fletcher checksum is right. */
function checkedPayload(bytes: Buffer, at: number): Buffer | undefined {
  const end = at + HEADER + bytes[at + 4] + 256 * bytes[at + 5];
  if (!(end + CHECKSUM <= Math.min(bytes.length, at + LONGEST_MESSAGE))) return undefined;
  let [sum, sumOfSums] = [0, 0];
  for (let i = at + 2; i < end; i++) {
    sum += bytes[i];
    sumOfSums += sum;
  }
  return sum % 256 === bytes[end] && sumOfSums % 256 === bytes[end + 1] ? bytes.subarray(at + HEADER, end) : undefined;
}

/** The flags have diffSoln in bit 1, and carrSoln in bits 6 and 7. */
function fixKindOf(fixType: number, flags: number): FixKind {
  if (fixType === FIX.deadReckoning) return 'dead-reckoning';
  if (flags >> 6 === 2) return 'rtk-fixed';
  if (flags >> 6 === 1) return 'rtk-float';
  return flags & 2 ? 'differential' : 'single';
}

/** The two messages of an epoch come in either order, and share its time of week (iTOW). */
class Epochs {
  readonly points: GrowingColumns<string>;
  private timeOfWeek = NaN;
  private earlyAttitude: Buffer | undefined;

  constructor(fileName: string, spec: TableSpec) {
    this.points = new GrowingColumns(fileName, Object.keys(SOURCES), spec.mostRows);
  }

  addSolution(pvt: Buffer): void {
    const row = this.points.add(this.points.length + 1);
    const { timestamp, latitude, longitude, height, speed, fix_kind } = this.points.columns;
    this.timeOfWeek = pvt.readUInt32LE(0);
    if (this.earlyAttitude) this.addAttitude(this.earlyAttitude);
    const [hour, minute, second, valid] = [pvt[8], pvt[9], pvt[10], pvt[11]];
    if ((valid & VALID_TIME) === VALID_TIME && hour < 24 && minute < 60 && second < 60) {
      const sinceMidnight = ((hour * 60 + minute) * 60 + second) * 1e6 + Math.round(pvt.readInt32LE(16) / 1000);
      timestamp[row] = utcDayUs(pvt.readUInt16LE(4), pvt[6], pvt[7]) + sinceMidnight;
    }
    const [fixType, isFixOk, isInvalidLlh] = [pvt[20], pvt[21] & 1, pvt.length > SHORTEST_PVT && pvt[78] & 1];
    if (!isFixOk || isInvalidLlh || fixType < FIX.deadReckoning || fixType > FIX.combined) return;
    longitude[row] = pvt.readInt32LE(24) / 1e7;
    latitude[row] = pvt.readInt32LE(28) / 1e7;
    if (fixType !== FIX.flat) height[row] = pvt.readInt32LE(32) / 1000;
    speed[row] = pvt.readInt32LE(60) / 1000;
    fix_kind[row] = fixCodeOf(fixKindOf(fixType, pvt[21]));
  }

  addAttitude(att: Buffer): void {
    const isEarly = att.readUInt32LE(0) !== this.timeOfWeek;
    this.earlyAttitude = isEarly ? att : undefined;
    // Before it has aligned, a receiver may send nothing but zeros.
    if (isEarly || att.subarray(8).every((byte) => byte === 0)) return;
    ['roll', 'pitch', 'yaw'].forEach((name, i) => {
      if (att.readUInt32LE(20 + 4 * i) / 1e5 < WORST_ACCURACY)
        this.points.columns[name][this.points.length - 1] = att.readInt32LE(8 + 4 * i) / 1e5;
    });
  }
}
