// What is said of an offset between map and positions, for one run and for all the runs of a map.
import { medianOf } from '../../../base/robust.ts';
import { countOf } from '../../../base/wording.ts';
import type { MapOffset } from '../../../model/map-settings.ts';
import { PHYSICAL, TUNED } from '../constants.ts';
import { NormalEquations } from './least-squares.ts';
import { chiSquareFrom, isClearOffset, type MeasuredOffset, NO_OFFSET, offsetOf } from './map-offset.ts';

/** A run's offset from its map, beyond what the settings had `applied` to that map. */
export interface RunOffset extends MeasuredOffset {
  mapVersion: string;
  applied?: MapOffset;
}

/** What to say of an offset, and what to do about it. */
export interface OffsetFinding {
  evidence: string;
  remedy: string;
}

function inWords({ mapVersion, applied = NO_OFFSET, ...offset }: RunOffset, subject: string): OffsetFinding {
  const part = (axis: keyof MapOffset, opposite: string): string => {
    const error = Math.ceil(10 * Math.sqrt(offset.variance[axis])) / 10;
    return `${Math.abs(offset[axis]).toFixed(1)} ± ${error.toFixed(1)} m ${offset[axis] < 0 ? opposite : axis}`;
  };
  const total = (axis: keyof MapOffset): string => (applied[axis] + offset[axis]).toFixed(2);
  return {
    evidence: `${subject} lie ${part('east', 'west')} and ${part('north', 'south')} of the map.`,
    remedy: `"mapOffset": { "${mapVersion}": { "east": ${total('east')}, "north": ${total('north')} } } in settings.json.`,
  };
}

/** On one heading, an offset cannot be told from a parallel track, and its part along the track is unknown. */
function isWorthNaming(offset: MeasuredOffset, sigmas?: number): boolean {
  const { worstSigma, worstShare } = TUNED.mapOffset;
  const { east, north, both } = offset.variance;
  const largestVariance = (east + north) / 2 + Math.hypot((east - north) / 2, both);
  const limit = Math.max(worstSigma, worstShare * Math.hypot(offset.east, offset.north));
  return isClearOffset(offset, sigmas) && largestVariance <= limit * limit;
}

/** One run cannot tell an offset of the map from a lasting error of its own positions. */
export function offsetOfRun(offset: RunOffset | undefined): OffsetFinding | undefined {
  if (!offset || !isWorthNaming(offset)) return undefined;
  const { evidence, remedy } = inWords(offset, 'Its positions');
  return { evidence, remedy: `If other runs agree, move the map with ${remedy}` };
}

export function offsetWarnings(offset: RunOffset | undefined): string[] {
  const finding = offsetOfRun(offset);
  return finding ? [`${finding.evidence} ${finding.remedy}`] : [];
}

/** One finding for each map from which its runs together are clearly offset. A run that repeats another is no witness. */
export function offsetsOfMaps(states: { mapOffset?: RunOffset; repeats: unknown[] }[]): OffsetFinding[] {
  const offsets = states.flatMap(({ mapOffset, repeats }) => (repeats.length === 0 && mapOffset) || []);
  const keyOf = ({ mapVersion, applied }: RunOffset): string => `${mapVersion} ${applied?.east} ${applied?.north}`;
  return [...new Set(offsets.map(keyOf))].sort().flatMap((key) => {
    const runs = offsets.filter((offset) => keyOf(offset) === key);
    const pooled = { ...runs[0], ...pooledOffset(runs) };
    const { likelySigmas, clearSigmas } = TUNED.mapOffset;
    if (!isWorthNaming(pooled, runs.some((run) => isWorthNaming(run)) ? likelySigmas : clearSigmas)) return [];
    const { evidence, remedy } = inWords(pooled, `The positions of ${countOf(runs.length, 'run')}`);
    return { evidence, remedy: `Move the map with ${remedy}` };
  });
}

/**
 * The weighted mean of several runs' offsets. Each run may have a lasting error of its own, which is taken as the
 * smallest that explains how most runs differ. A run that is far from the others counts for little.
 */
export function pooledOffset(offsets: MeasuredOffset[]): MeasuredOffset {
  if (offsets.length === 1) return offsets[0];
  const { leastSigma, robustRounds } = TUNED.readings;
  const medianAlong = (axis: keyof MapOffset): number => medianOf(offsets.length, (i) => offsets[i][axis]);
  let pooled = { ...offsets[0], east: medianAlong('east'), north: medianAlong('north') };
  for (let ownSigma = leastSigma; ownSigma < PHYSICAL.offsetSigma; ownSigma *= Math.SQRT2) {
    const loose = offsets.map(({ east, north, variance }) => ({
      ...{ east, north },
      variance: { ...variance, east: variance.east + ownSigma ** 2, north: variance.north + ownSigma ** 2 },
    }));
    for (let round = 0; round < robustRounds; round++) pooled = reweighted(loose, pooled);
    if (medianOf(loose.length, (i) => chiSquareFrom(loose[i], pooled)) <= FREEDOM) break;
  }
  return pooled;
}

/** An offset has two degrees of freedom, so this is the mean of its χ². */
const FREEDOM = 2;

function reweighted(offsets: MeasuredOffset[], centre: MapOffset): MeasuredOffset {
  const equations = new NormalEquations([PHYSICAL.offsetSigma, PHYSICAL.offsetSigma]);
  for (const offset of offsets) {
    const { east, north, variance } = offset;
    const weight = Math.min(1, (2 * FREEDOM) / chiSquareFrom(offset, centre));
    // The part of north that east does not predict is independent of east.
    const slope = variance.both / variance.east;
    equations.add([1, 0], east, weight / variance.east);
    equations.add([-slope, 1], north - slope * east, weight / (variance.north - slope * variance.both));
  }
  return offsetOf(equations.solve());
}
