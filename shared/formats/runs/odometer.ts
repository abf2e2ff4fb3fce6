// Gives a recording its speed: with the sign of a direction column, and from an odometer that counts distance.
import { median } from 'simple-statistics';
import { InputError } from '../../base/errors.ts';
import { movingSecondsOf } from '../../method/movement/movement.ts';
import { speedsFromCounts } from '../../method/movement/odometer-counts.ts';
import type { RecordingFormat } from '../../model/format-settings.ts';
import type { Recording } from '../../model/recording.ts';
import type { Binding, Field } from '../tables/fields.ts';
import { LARGEST_ODOMETER_ERROR } from './plausibility/plausibility.ts';

export const ODOMETER_FIELD: Field = { name: 'odometer', kind: 'length' };

const FORWARDS_WORDS = ['1', '+1', 'forward', 'forwards', 'f'];
const BACKWARDS_WORDS = ['-1', 'reverse', 'backward', 'backwards', 'r'];

/**
 * Whether the count is to be preferred to the speed, by how the two columns were found. What the settings name wins,
 * and then a speed under its usual name. Of two guesses, only the count is sure to be a wheel's.
 */
export function prefersCount(bindings: Binding[], { columns }: RecordingFormat): boolean {
  const [speed, count] = ['speed', 'odometer'].map((name) => bindings.find(({ field }) => field.name === name));
  if (!speed || !count) return count !== undefined;
  if (columns.speed?.name) return false;
  return columns.odometer !== undefined || (speed.isGuess === true && !/wheel|odo|tacho/i.test(speed.header));
}

/** Each row's sign of the speed, or NaN. Where `speed` is 0, the direction may be any word. */
export function signsOf(
  directions: string[],
  speed: Float64Array | undefined,
  { backwardsValues }: RecordingFormat,
  fileName: string,
): Float64Array {
  const backwards = (backwardsValues ?? BACKWARDS_WORDS).map((value) => value.toLowerCase());
  return Float64Array.from(directions, (text, i) => {
    const word = text.toLowerCase();
    const isKnown = word === '' || backwards.includes(word) || FORWARDS_WORDS.includes(word);
    if (!isKnown && !backwardsValues && speed?.[i] !== 0) {
      throw new InputError(
        fileName,
        `The direction "${text}" is unknown. List the values that mean backwards in the vehicle's recording.backwardsValues.`,
      );
    }
    return word === '' ? NaN : backwards.includes(word) ? -1 : 1;
  });
}

/**
 * The speed that the counts (m) give. A count that the settings do not mention may be anything, such as a line's
 * kilometres. It gives undefined unless it agrees with the positions.
 */
export function countedSpeed(
  recording: Recording,
  counts: Float64Array,
  format: RecordingFormat,
): Float64Array | undefined {
  const speed = speedsFromCounts(recording.epochUs, counts);
  if (format.columns.odometer) return speed;
  const ratios = movingSecondsOf({ ...recording, speed })
    .map((second) => Math.abs(second.speed) / second.groundSpeed)
    .filter(Number.isFinite);
  return ratios.length > 0 && Math.abs(median(ratios) - 1) <= LARGEST_ODOMETER_ERROR ? speed : undefined;
}
