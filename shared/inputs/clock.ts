import { Info, type Zone } from 'luxon';

const SECOND = 1e6; // µs
const QUARTER_HOUR = 900 * SECOND;
const DAY = 86400 * SECOND;

const GPS_EPOCH = Date.UTC(1980, 0, 6) * 1000;

/** The months at whose start UTC fell one more second behind GPS time. */
const LEAPS =
  '1981-07 1982-07 1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01'
    .split(' ')
    .map((month) => Date.parse(`${month}-01T00:00:00Z`) * 1000);

export function fromGpsTime(week: number, secondsOfWeek: number): number {
  if (!Number.isInteger(week) || !(secondsOfWeek >= 0 && secondsOfWeek <= 604801)) return NaN;
  const gps = GPS_EPOCH + week * 7 * DAY + Math.round(secondsOfWeek * SECOND);
  let leaps = LEAPS.length;
  while (leaps > 0 && gps - leaps * SECOND < LEAPS[leaps - 1]) leaps--;
  return gps - leaps * SECOND;
}

/** Microseconds at the start of a day in UTC; NaN if there is no such day. */
export function dayStart(year: number, month: number, day: number): number {
  const ms = Date.UTC(year, month - 1, day);
  return year >= 1000 && month >= 1 && month <= 12 && new Date(ms).getUTCDate() === day ? ms * 1000 : NaN;
}

export function timeOfDay(hour: number, minute: number, second: number): number {
  const isValid = hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && second >= 0 && second < 61;
  return isValid || (hour === 24 && minute + second === 0)
    ? Math.round((hour * 3600 + minute * 60 + second) * SECOND)
    : NaN;
}

/** Turns a zone's wall-clock times into UTC. */
export class WallClock {
  private readonly zone: Zone;
  private readonly offsets = new Map<number, number[]>();
  /** Runs of rows in an hour that the zone has twice. They are first placed in its first pass. */
  private readonly repeated: { from: number; to: number; shift: number }[] = [];

  constructor(zone: string) {
    this.zone = Info.normalizeZone(zone);
  }

  /** NaN for a time that the zone skips. */
  toUtc(wall: number, row: number): number {
    if (Number.isNaN(wall)) return NaN;
    if (this.zone.isUniversal) return wall - this.offsetAt(0);
    const offsets = this.offsetsAt(Math.floor(wall / QUARTER_HOUR) * QUARTER_HOUR);
    if (offsets.length === 2) {
      const shift = offsets[0] - offsets[1];
      const last = this.repeated.at(-1);
      if (last?.to === row - 1) last.to = row;
      else this.repeated.push({ from: row, to: row, shift });
    }
    return wall - offsets[0];
  }

  /** Moves rows to the second pass where the order of the file shows it. Gives a row that it leaves open, if any. */
  settle(times: Float64Array): number | undefined {
    const stretches: typeof this.repeated = [];
    for (const run of this.repeated) {
      const last = stretches.at(-1);
      if (last && times.subarray(last.to + 1, run.from).every(Number.isNaN)) last.to = run.to;
      else stretches.push(run);
    }
    for (const { from, to, shift } of stretches) {
      const steps: number[] = [];
      for (let row = from + 1, previous = times[from]; row <= to; row++) {
        if (times[row] < previous) steps.push(row);
        if (!Number.isNaN(times[row])) previous = times[row];
      }
      const jumps = steps.filter((row) => !(times[row - 1] - times[row] < shift / 4));
      if (jumps.length > 1 || steps.length > (to - from) / 2 + 1) return from;
      let second = jumps.at(0);
      if (second === undefined) {
        const [joinsBefore, joinsAfter] = [times[from] - times[from - 1], times[to + 1] - times[to] - shift].map(
          (gap) => gap >= 0 && gap < shift / 4,
        );
        if (joinsBefore === joinsAfter) return from;
        second = joinsBefore ? to + 1 : from;
      }
      for (let row = second; row <= to; row++) times[row] += shift;
    }
    return undefined;
  }

  private offsetAt(epochUs: number): number {
    return this.zone.offset(epochUs / 1000) * 60 * SECOND;
  }

  private offsetsAt(wall: number): number[] {
    let offsets = this.offsets.get(wall);
    if (!offsets) {
      const around = new Set([this.offsetAt(wall - DAY), this.offsetAt(wall + DAY)]);
      offsets = [...around].filter((offset) => this.offsetAt(wall - offset) === offset);
      this.offsets.set(wall, offsets);
    }
    return offsets;
  }
}
