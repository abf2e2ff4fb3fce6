import { wrap180 } from '../../base/geometry/angles.ts';
import type { Recording } from '../../model/recording.ts';
import type { VehicleSettings } from '../../model/settings.ts';

/** Across a longer time between samples (µs), a value in between is a guess. */
const LONGEST_INTERVAL = 5e6;

/** The recording without the vehicle's mounting offsets, odometer scale and lags. */
export function calibrated(recording: Recording, { mountingOffsets, odometerScale, lags }: VehicleSettings): Recording {
  const angle = (name: keyof typeof mountingOffsets): Float64Array => {
    const angles = withoutLag(recording[name], recording.epochUs, lags.attitude, wrap180);
    return mountingOffsets[name] === 0 ? angles : angles.map((degrees) => degrees - mountingOffsets[name]);
  };
  const speed = withoutLag(recording.speed, recording.epochUs, lags.speed);
  return {
    ...recording,
    roll: angle('roll'),
    pitch: angle('pitch'),
    yaw: angle('yaw'),
    yawRate: withoutLag(recording.yawRate, recording.epochUs, lags.attitude),
    speed: odometerScale === 1 ? speed : speed.map((value) => value / odometerScale),
  };
}

/**
 * Gives each sample the value that was recorded `lag` seconds later. Beyond the file's ends it is unknown.
 * If the last value were repeated there, a trip that is split into files would get two versions of a shared sample.
 */
function withoutLag(
  values: Float64Array,
  epochUs: Float64Array,
  lag: number,
  shortWay = (change: number) => change,
): Float64Array {
  const lagUs = Math.round(lag * 1e6);
  if (lagUs === 0) return values;
  let before = 0;
  return values.map((_, i) => {
    const time = epochUs[i] + lagUs;
    while (epochUs[before + 1] <= time) before++;
    return valueAtTime(values, epochUs, before, time, shortWay);
  });
}

/** Interpolates between the sample `before` and the next. It is NaN if they do not enclose the time (µs) closely. */
export function valueAtTime(
  values: ArrayLike<number>,
  epochUs: ArrayLike<number>,
  before: number,
  time: number,
  shortWay: (change: number) => number,
): number {
  if (epochUs[before] === time) return values[before];
  const interval = epochUs[before + 1] - epochUs[before];
  if (time < epochUs[before] || !(interval <= LONGEST_INTERVAL)) return NaN;
  return values[before] + (shortWay(values[before + 1] - values[before]) * (time - epochUs[before])) / interval;
}
