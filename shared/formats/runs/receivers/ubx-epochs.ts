// Gathers u-blox messages into rows: a solution, with the attitude, yaw rate and wheel speed at its time.
import { lastAtOrBefore } from '../../../base/search.ts';
import { speedsFromCounts } from '../../../method/movement/odometer-counts.ts';
import { fixCodeOf } from '../../../model/fix-kinds.ts';
import { GrowingColumns } from './point-log.ts';
import { channelsAt, LONGEST_ATTITUDE_STEP, type Messages } from './timed-channels.ts';
import { attitudeIn, solutionIn, TICK_RANGE, type WheelReading, wheelReadingIn, yawRateIn } from './ubx-messages.ts';

/** A wheel's speed is interpolated between readings that are at most this far apart (µs): 1 Hz, with some jitter. */
const LONGEST_WHEEL_STEP = 1.2e6;

/** A time tag is a time of week if it is this near (µs) to that of the solution beside it. */
const NEAR_US = 2e6;

/** Which messages are read. A receiver may send several solutions, and these must not be mixed. */
export interface UbxChoice {
  solution: string;
  attitude?: string;
  rate?: string;
  /** The wheel's own speed, or the metres per tick of its count. */
  wheel?: 'speed' | number;
}

const SOLUTION = ['timestamp', 'latitude', 'longitude', 'height', 'speed'] as const;
const ANGLES = ['roll', 'pitch', 'yaw'] as const;

export class UbxEpochs {
  private readonly choice: UbxChoice;
  /** Its `line` counts the solutions, for the user. Its `place`, and the others' `line`, count all messages. */
  private readonly solutions: GrowingColumns<(typeof SOLUTION)[number] | 'fix_kind' | 'time' | 'place'>;
  private readonly attitudes: GrowingColumns<(typeof ANGLES)[number] | 'time'>;
  private readonly rates: GrowingColumns<'yaw_rate' | 'time'>;
  /** `value` is a speed (m/s), or the way (m) that the ticks add up to. */
  private readonly wheel: GrowingColumns<'value' | 'timeTag'>;
  private lastTicks: WheelReading['ticks'];
  private wheelMetres = 0;
  private place = 0;

  constructor(fileName: string, choice: UbxChoice, mostRows?: number) {
    this.choice = choice;
    this.solutions = new GrowingColumns(fileName, [...SOLUTION, 'fix_kind', 'time', 'place'], mostRows);
    this.attitudes = new GrowingColumns(fileName, [...ANGLES, 'time'], mostRows);
    this.rates = new GrowingColumns(fileName, ['yaw_rate', 'time'], mostRows);
    this.wheel = new GrowingColumns(fileName, ['value', 'timeTag'], mostRows);
  }

  add(name: string, payload: Buffer): void {
    const { choice, solutions } = this;
    const place = ++this.place;
    if (name === choice.solution) {
      const { timeOfWeek, fixKind, ...values } = solutionIn(name, payload);
      solutions.push(solutions.length + 1, { ...values, fix_kind: fixCodeOf(fixKind), time: timeOfWeek, place });
    }
    if (name === choice.attitude) {
      const { timeOfWeek, ...angles } = attitudeIn(name, payload);
      this.attitudes.push(place, { ...angles, time: timeOfWeek });
    }
    if (name === choice.rate) {
      const { timeOfWeek, yawRate } = yawRateIn(payload);
      this.rates.push(place, { yaw_rate: yawRate, time: timeOfWeek });
    }
    const reading = name === 'ESF-MEAS' && choice.wheel !== undefined && wheelReadingIn(payload);
    if (!reading) return;
    const value = typeof choice.wheel === 'number' ? this.metresAt(reading, choice.wheel) : reading.speed;
    if (value !== undefined) this.wheel.push(place, { value, timeTag: reading.timeTag });
  }

  /** The columns by field. With a wheel, `speed` is the wheel's. */
  finish(): Record<string, Float64Array> {
    const { choice } = this;
    const { time, place, ...columns } = this.solutions.filled();
    const epochs = { time, line: place };
    return {
      ...columns,
      ...(choice.attitude && channelsAt(epochs, this.attitudes.filled(), ANGLES, LONGEST_ATTITUDE_STEP)),
      ...(choice.rate && channelsAt(epochs, this.rates.filled(), ['yaw_rate'], LONGEST_ATTITUDE_STEP)),
      ...(choice.wheel && this.wheelSpeedAt(epochs)),
    };
  }

  private metresAt({ ticks }: WheelReading, metresPerTick: number): number | undefined {
    const last = this.lastTicks ?? ticks;
    if (!ticks || ticks.sensor !== last?.sensor) return undefined;
    const counted = (ticks.count - last.count + TICK_RANGE) % TICK_RANGE;
    this.lastTicks = ticks;
    return (this.wheelMetres += (ticks.isBackwards ? -counted : counted) * metresPerTick);
  }

  private wheelSpeedAt(epochs: Messages): { speed: Float64Array } {
    const { line, timeTag, value } = this.wheel.filled();
    const speed = this.choice.wheel === 'speed' ? value : speedsFromTicks(timeTag, value);
    const time = timesOfWeek({ line, time: timeTag }, epochs);
    return channelsAt(epochs, { line, time, speed }, ['speed'], LONGEST_WHEEL_STEP);
  }
}

/** The tags start again where the sender was restarted. */
function speedsFromTicks(timeTag: Float64Array, metres: Float64Array): Float64Array {
  const speeds = new Float64Array(metres.length);
  for (let from = 0, to = 1; from < metres.length; from = to++) {
    while (timeTag[to] >= timeTag[to - 1]) to++;
    speeds.set(speedsFromCounts(timeTag.subarray(from, to), metres.subarray(from, to)), from);
  }
  return speeds;
}

/** Nothing relates another clock to GPS time. The last reading before a solution is then taken to be of its time. */
function timesOfWeek(readings: Messages, epochs: Messages): Float64Array {
  return readings.time.map((tag, i) => {
    const previous = lastAtOrBefore(epochs.line, readings.line[i]);
    const next = epochs.line[previous] > readings.line[i] ? previous : previous + 1;
    if (Math.abs(tag - epochs.time[previous]) <= NEAR_US || Math.abs(tag - epochs.time[next]) <= NEAR_US) return tag;
    return epochs.time[next] - (readings.time[lastAtOrBefore(readings.line, epochs.line[next])] - tag);
  });
}
