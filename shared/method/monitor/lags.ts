// The batch takes a lag off a channel by reading it later. The monitor has only the past.
import { wrap180 } from '../../base/geometry/angles.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import type { VehicleSettings } from '../../model/settings.ts';
import { valueAtTime } from '../checks/calibrated.ts';
import { ATTITUDE_CHECKS } from '../checks/expected-attitude.ts';
import type { Samples } from '../checks/samples.ts';
import { ACCELERATION_SPAN } from './constants.ts';

const ATTITUDE_CHANNELS = ['roll', 'pitch', 'yaw', 'yawRate'] as const;
export const CHANNELS = [...ATTITUDE_CHANNELS, 'speed'] as const;

/** A sample's channels. What is unknown is NaN. */
export type LiveChannels = Record<(typeof CHANNELS)[number], number>;

/** Old values are dropped once there are so many. */
const DROPPED_AT_ONCE = 1000;

/** Gives a value as it was a fixed time ago. */
class Delay {
  private readonly delayUs: number;
  private readonly shortWay: (change: number) => number;
  private readonly times: number[] = [];
  private readonly values: number[] = [];

  constructor(seconds: number, isAngle: boolean) {
    this.delayUs = Math.round(seconds * 1e6);
    this.shortWay = isAngle ? wrap180 : (change): number => change;
  }

  /** Takes the present value, which replaces one of the same time. */
  pass(epochUs: number, value: number): number {
    const { times, values } = this;
    const row = times.at(-1) === epochUs ? times.length - 1 : times.length;
    [times[row], values[row]] = [epochUs, value];
    const before = lastAtOrBefore(times, epochUs - this.delayUs);
    const earlier = valueAtTime(values, times, before, epochUs - this.delayUs, this.shortWay);
    if (before >= DROPPED_AT_ONCE) for (const list of [times, values]) list.splice(0, before);
    return earlier;
  }
}

/**
 * A channel that comes early is delayed. A speed that comes late is carried on with its acceleration. An attitude that
 * comes late is compared with what the track made it expect that much earlier. Times must not go back.
 */
export class Lags {
  private readonly lags: VehicleSettings['lags'];
  private readonly speed: Delay;
  private readonly attitude: Delay[];
  private readonly expected: Delay[];

  constructor(lags: VehicleSettings['lags']) {
    this.lags = lags;
    this.speed = new Delay(lags.speed < 0 ? -lags.speed : ACCELERATION_SPAN, false);
    this.attitude = ATTITUDE_CHANNELS.map((name) => new Delay(-lags.attitude, name !== 'yawRate'));
    this.expected = ATTITUDE_CHECKS.map((name) => new Delay(lags.attitude, name !== 'curvature'));
  }

  correctChannels(epochUs: number, channels: LiveChannels): void {
    const { attitude, speed } = this.lags;
    if (attitude < 0)
      ATTITUDE_CHANNELS.forEach((name, i) => (channels[name] = this.attitude[i].pass(epochUs, channels[name])));
    if (speed === 0) return;
    const earlier = this.speed.pass(epochUs, channels.speed);
    if (speed < 0) channels.speed = earlier;
    else channels.speed += (speed * (channels.speed - earlier)) / ACCELERATION_SPAN;
  }

  /** For one measured sample. Of several calls for one time, the last is remembered. False if it needs no correction. */
  correctErrors(sample: Samples): boolean {
    if (this.lags.attitude <= 0) return false;
    const isBackwards = sample.backwards[0] === 1;
    ATTITUDE_CHECKS.forEach((name, i) => {
      // This turns the driving frame into the coach's, which a reversal does not change, and back.
      const turned = (value: number): number => (!isBackwards ? value : name === 'yaw' ? value + 180 : -value);
      const measured = sample[name][0];
      const expected = turned(this.expected[i].pass(sample.epochUs[0], turned(measured - sample.errors[name][0])));
      sample.errors[name][0] = name === 'yaw' ? wrap180(measured - expected) : measured - expected;
    });
    return true;
  }
}
