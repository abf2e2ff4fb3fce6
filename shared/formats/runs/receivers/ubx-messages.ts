// Decodes u-blox's binary protocol. Offsets are those of the interface description, within a message's payload.
import { DEAD_RECKONING, type FixKind } from '../../../model/fix-kinds.ts';
import { utcDayUs } from '../../tables/time-scales.ts';
import { FIX_NUMBERS } from './fix-codes.ts';

/** By class and id, the messages with positions, attitude or a wheel's measurements, and their shortest payloads. */
const MESSAGES = new Map<number, [name: string, shortest: number]>([
  [0x0107, ['NAV-PVT', 84]],
  [0x0117, ['NAV-PVAT', 116]],
  [0x2800, ['HNR-PVT', 72]],
  [0x0105, ['NAV-ATT', 32]],
  [0x2801, ['HNR-ATT', 32]],
  [0x1015, ['ESF-INS', 36]],
  [0x2802, ['HNR-INS', 36]],
  [0x1002, ['ESF-MEAS', 8]],
  // These are only counted, so that the user can be told of them.
  [0x0101, ['NAV-POSECEF', 20]],
  [0x0102, ['NAV-POSLLH', 28]],
  [0x0106, ['NAV-SOL', 52]],
  [0x0113, ['NAV-HPPOSECEF', 28]],
  [0x0114, ['NAV-HPPOSLLH', 36]],
  [0x013c, ['NAV-RELPOSNED', 40]],
  [0x210b, ['LOG-RETRIEVEPOS', 40]],
  [0x2901, ['NAV2-POSECEF', 20]],
  [0x2902, ['NAV2-POSLLH', 28]],
  [0x2907, ['NAV2-PVT', 92]],
]);

const SYNC = Buffer.from([0xb5, 0x62]);

/** Bytes before and after a payload, and of the longest of the messages above. */
const [HEADER, CHECKSUM, LONGEST_MESSAGE] = [6, 2, 256];

export interface UbxMessage {
  name: string;
  /** Undefined if the message is cut off, or has a wrong checksum. */
  payload: Buffer | undefined;
}

/** Finds the messages in bytes that arrive in pieces of any size. Other messages, NMEA and RTCM may lie between them. */
export class UbxSplitter {
  private rest: Buffer = Buffer.alloc(0);

  /** The messages that these bytes complete. With `isLast`, one that is not complete is given as damaged. */
  *split(more: Buffer, isLast = false): Generator<UbxMessage> {
    const bytes = Buffer.concat([this.rest, more]);
    // The last byte may be the first of a message.
    let kept = Math.max(0, bytes.length - 1);
    for (let at = bytes.indexOf(SYNC); at >= 0; at = bytes.indexOf(SYNC, at + 1)) {
      const known = MESSAGES.get(256 * bytes[at + 2] + bytes[at + 3]);
      const size = at + HEADER <= bytes.length ? HEADER + bytes.readUInt16LE(at + 4) + CHECKSUM : undefined;
      const isUnfinished = size === undefined || (known && size <= LONGEST_MESSAGE && at + size > bytes.length);
      if (isUnfinished && !isLast) {
        kept = at;
        break;
      }
      // A message without a payload is the logger's request for one.
      if (!known || size === HEADER + CHECKSUM) continue;
      const [name, shortest] = known;
      const payload =
        isUnfinished || size > LONGEST_MESSAGE ? undefined : checkedPayload(bytes.subarray(at, at + size));
      yield { name, payload: payload && payload.length >= shortest ? payload : undefined };
    }
    this.rest = bytes.subarray(kept);
  }
}

/** The payload of a message, if its 8-bit Fletcher checksum is right. */
function checkedPayload(message: Buffer): Buffer | undefined {
  const end = message.length - CHECKSUM;
  let [sum, sumOfSums] = [0, 0];
  for (let i = SYNC.length; i < end; i++) {
    sum += message[i];
    sumOfSums += sum;
  }
  return sum % 256 === message[end] && sumOfSums % 256 === message[end + 1] ? message.subarray(HEADER, end) : undefined;
}

/** Where a message has each value. Five bytes from month to second follow the year, and flags follow the fix type. */
const SOLUTIONS = {
  'NAV-PVAT': { year: 6, valid: 5, nano: 20, fixType: 24, longitude: 28, speed: 64 },
  'NAV-PVT': { year: 4, valid: 11, nano: 16, fixType: 20, longitude: 24, speed: 60 },
  'HNR-PVT': { year: 4, valid: 11, nano: 12, fixType: 16, longitude: 20, speed: 36 },
};

/** Each list has the message first that is read if several come equally often. */
export const SOLUTION_MESSAGES = Object.keys(SOLUTIONS);
export const ATTITUDE_MESSAGES = ['NAV-PVAT', 'NAV-ATT', 'HNR-ATT'];
export const RATE_MESSAGES = ['ESF-INS', 'HNR-INS'];

/** validDate, validTime and fullyResolved. */
const VALID_TIME = 0b111;
const FLAT_FIX = 2;

/** NAV-PVT grew to this length with the eighth generation, and got the flag invalidLlh. */
const LATER_PVT = 92;

/** An angle whose stated accuracy (°) is worse has not been found yet. */
const WORST_ACCURACY = 45;

/** Times are in µs, and the other units are ours. What the receiver does not vouch for is NaN. */
export interface UbxSolution {
  timeOfWeek: number;
  timestamp: number;
  latitude: number;
  longitude: number;
  height: number;
  /** Over ground, from the solution and not from a wheel. */
  speed: number;
  fixKind: FixKind;
}

/** `name` is among `SOLUTION_MESSAGES`. */
export function solutionIn(name: string, payload: Buffer): UbxSolution {
  const at = SOLUTIONS[name as keyof typeof SOLUTIONS];
  const [month, day, hour, minute, second] = payload.subarray(at.year + 2);
  const isTimed = (payload[at.valid] & VALID_TIME) === VALID_TIME && hour < 24 && minute < 60 && second < 60;
  const sinceMidnight = ((hour * 60 + minute) * 60 + second) * 1e6 + Math.round(payload.readInt32LE(at.nano) / 1000);
  const isInvalidLlh = name === 'NAV-PVT' && payload.length >= LATER_PVT && payload[78] & 1;
  const fixKind = isInvalidLlh ? 'no-fix' : fixKindOf(payload[at.fixType], payload[at.fixType + 1]);
  const value = (offset: number, divisor: number): number =>
    fixKind === 'no-fix' ? NaN : payload.readInt32LE(offset) / divisor;
  return {
    timeOfWeek: 1000 * payload.readUInt32LE(0),
    timestamp: isTimed ? utcDayUs(payload.readUInt16LE(at.year), month, day) + sinceMidnight : NaN,
    longitude: value(at.longitude, 1e7),
    latitude: value(at.longitude + 4, 1e7),
    height: payload[at.fixType] === FLAT_FIX ? NaN : value(at.longitude + 8, 1000),
    speed: value(at.speed, 1000),
    fixKind,
  };
}

/** The flags have gnssFixOK in bit 0, diffSoln in bit 1, and carrSoln in bits 6 and 7. */
function fixKindOf(fixType: number, flags: number): FixKind {
  const kind = (flags & 1 && FIX_NUMBERS.ubx[fixType]) || 'no-fix';
  if (kind === 'no-fix' || kind === DEAD_RECKONING) return kind;
  if (flags >> 6 === 2) return 'rtk-fixed';
  if (flags >> 6 === 1) return 'rtk-float';
  return flags & 2 ? 'differential' : 'single';
}

/** `name` is among `ATTITUDE_MESSAGES`. */
export function attitudeIn(name: string, payload: Buffer): Record<'timeOfWeek' | 'roll' | 'pitch' | 'yaw', number> {
  const isPvat = name === 'NAV-PVAT';
  // Before it has aligned, a receiver may send nothing but zeros.
  const isBlank = !isPvat && payload.subarray(8).every((byte) => byte === 0);
  const [roll, pitch, yaw] = [0, 1, 2].map((i) => {
    const isValid = isPvat ? payload[25] & (0b1000 << i) : !isBlank;
    const accuracy = isPvat ? payload.readUInt16LE(88 + 2 * i) / 100 : payload.readUInt32LE(20 + 4 * i) / 1e5;
    return isValid && accuracy < WORST_ACCURACY ? payload.readInt32LE((isPvat ? 72 : 8) + 4 * i) / 1e5 : NaN;
  });
  return { timeOfWeek: 1000 * payload.readUInt32LE(0), roll, pitch, yaw };
}

/** For one of `RATE_MESSAGES`. The vehicle's z-axis points down, as ours does. */
export function yawRateIn(payload: Buffer): Record<'timeOfWeek' | 'yawRate', number> {
  const isValid = payload.readUInt32LE(0) & (1 << 10);
  return { timeOfWeek: 1000 * payload.readUInt32LE(8), yawRate: isValid ? payload.readInt32LE(20) / 1000 : NaN };
}

/** The types of data in ESF-MEAS. Ticks come from one sensor or from a wheel, of which the rear ones are preferred. */
const SPEED_TYPE = 11;
const TICK_TYPES = [10, 8, 9, 6, 7];

/** A count of ticks has 23 bits. The next one is set while the vehicle runs backwards. */
export const TICK_RANGE = 1 << 23;

export interface WheelReading {
  /** µs on the sender's clock, which may be the GPS time of week. */
  timeTag: number;
  /** m/s, negative when running backwards. */
  speed?: number;
  /** The count goes up whichever way the vehicle runs. */
  ticks?: { sensor: number; count: number; isBackwards: boolean };
}

/** For ESF-MEAS. Undefined if it holds only the measurements of other sensors. */
export function wheelReadingIn(payload: Buffer): WheelReading | undefined {
  const hasCalibratedTag = payload[4] & 0b1000;
  const offsets = new Map<number, number>();
  for (let at = 8; at + 4 <= payload.length - (hasCalibratedTag ? 4 : 0); at += 4)
    offsets.set(payload[at + 3] & 63, at);
  const sensor = TICK_TYPES.find((type) => offsets.has(type));
  const [speedAt, ticksAt] = [offsets.get(SPEED_TYPE), sensor && offsets.get(sensor)];
  if (!speedAt && !ticksAt) return undefined;
  const reading: WheelReading = { timeTag: 1000 * payload.readUInt32LE(0) };
  if (speedAt) reading.speed = payload.readIntLE(speedAt, 3) / 1000;
  if (sensor && ticksAt) {
    const bits = payload.readUIntLE(ticksAt, 3);
    reading.ticks = { sensor, count: bits % TICK_RANGE, isBackwards: bits >= TICK_RANGE };
  }
  return reading;
}
