// A run in few enough bins for a page. A bin keeps its extremes and every flag, so no violation is lost.
import { VERIFIED } from '../../method/checks/integrity.ts';
import { CHECK_NAMES, MASK_COUNT, perCheck } from '../../model/checks.ts';
import { PAUSE_IN_STEPS } from '../findings/evidence/seconds.ts';
import { CAUSES, type Finding } from '../findings/finding.ts';
import type { RunPoints } from '../findings/run-points.ts';
import type { Envelope, RunDetail } from './data.ts';
import { toSteps } from './packing.ts';

/** A pause of the logger is a step of over so many µs, that is also long against the step before it. */
const SHORTEST_PAUSE_US = 5e6;
/** An error is kept to this share of its threshold, or finer. */
const RESOLUTION = 0.03;

/** Kilometrage, but never falling, as an axis needs it. */
function distanceOf({ kilometrage }: RunPoints): Float64Array {
  let furthest = 0;
  return kilometrage.map((metres) => (furthest = metres > furthest ? metres : furthest));
}

/**
 * The first row of each bin, and the run's length.
 * Bins are spread by rows and by distance, so a long stop takes few.
 */
function binStartsOf(distance: Float64Array, most: number): number[] {
  const { length } = distance;
  const total = distance[length - 1];
  const edges: number[] = [];
  for (let i = 0, last = -1; i < length; i++) {
    const progress = total > 0 ? (i / length + distance[i] / total) / 2 : i / length;
    const bin = length <= most ? i : Math.floor(most * progress);
    if (bin !== last) edges.push(i);
    last = bin;
  }
  return [...edges, length];
}

function causeBits({ length, status }: RunPoints, findings: Finding[]): Uint16Array {
  const bits = new Uint16Array(length);
  for (const { cause, stretches } of findings) {
    const bit = 1 << CAUSES.indexOf(cause);
    for (const { fromRow, toRow } of stretches)
      for (let i = fromRow; i < toRow; i++) if (status[i] !== VERIFIED) bits[i] |= bit;
  }
  return bits;
}

function integrityCountsOf({ integrity }: RunPoints): RunDetail['integrityCounts'] {
  const counts = new Uint32Array(MASK_COUNT);
  for (const mask of integrity) counts[mask]++;
  return [...counts.entries()].filter(([, points]) => points > 0);
}

export function binRun(run: RunPoints, findings: Finding[], mostBins: number): RunDetail {
  const { epochUs, status } = run;
  const distance = distanceOf(run);
  const edges = binStartsOf(distance, mostBins);
  const starts = edges.slice(0, -1);
  const perBin = (of: (from: number, to: number) => number): number[] =>
    starts.map((from, bin) => of(from, edges[bin + 1]));
  const folded = (values: ArrayLike<number>, first: number, fold: (soFar: number, value: number) => number): number[] =>
    perBin((from, to) => {
      let result = first;
      for (let i = from; i < to; i++) result = fold(result, values[i]);
      return result;
    });
  const anyOf = (masks: ArrayLike<number>): number[] => folded(masks, 0, (a, b) => a | b);
  const envelopeOf = (values: Float64Array, decimals: number, round = Math.round): Envelope | undefined => {
    const low = folded(values, Infinity, (a, b) => (b < a ? b : a));
    if (!low.some(Number.isFinite)) return undefined;
    const high = starts.length < run.length ? folded(values, -Infinity, (a, b) => (b > a ? b : a)) : undefined;
    return { low: toSteps(low, decimals, round), high: high && toSteps(high, decimals, round) };
  };

  // A bin is shown at its first rejected point, or else at its first point.
  const shownRows = perBin((from, to) => {
    const firstRejected = status.subarray(from, to).findIndex((own) => own !== VERIFIED);
    return from + Math.max(firstRejected, 0);
  });
  const degrees = (values: Float64Array): RunDetail['bins']['latitude'] =>
    toSteps(
      shownRows.map((row) => values[row]),
      6,
    );
  const isPause = (row: number): boolean =>
    epochUs[row] - epochUs[row - 1] >
    Math.max(SHORTEST_PAUSE_US, PAUSE_IN_STEPS * (epochUs[row - 1] - epochUs[row - 2] || 0));
  const thresholds = perCheck(({ name }) =>
    perBin((from, to) =>
      run.days.reduce(
        (least, day) => (day.fromRow < to && day.toRow > from ? Math.min(least, day.thresholds[name]) : least),
        Infinity,
      ),
    ),
  );
  const decimals = perCheck(({ name, floor }) => {
    const least = Math.min(...run.days.map((day) => day.thresholds[name])) || floor;
    return Math.ceil(-Math.log10(RESOLUTION * least));
  });
  return {
    bins: {
      row: toSteps(starts),
      seconds: toSteps(
        starts.map((row) => (epochUs[row] - epochUs[0]) / 1e6),
        2,
      ),
      metres: toSteps(
        starts.map((row) => distance[row]),
        1,
      ),
      paused: toSteps(perBin((_, to) => Number(isPause(to)))),
      violated: toSteps(anyOf(run.integrity)),
      missing: toSteps(anyOf(run.missing)),
      skipped: toSteps(folded(run.skipped, MASK_COUNT - 1, (a, b) => a & b)),
      rejected: toSteps(folded(status, 0, (count, own) => count + Number(own !== VERIFIED))),
      causes: toSteps(anyOf(causeBits(run, findings))),
      latitude: degrees(run.latitude),
      longitude: degrees(run.longitude),
      trackLatitude: degrees(run.trackLatitude),
      trackLongitude: degrees(run.trackLongitude),
    },
    signals: {
      ...Object.fromEntries(CHECK_NAMES.map((check) => [check, envelopeOf(run.errors[check], decimals[check])])),
      correction: envelopeOf(run.alongTrackCorrection, 2),
      bound: envelopeOf(run.alongTrackBound, 2, Math.ceil),
    },
    thresholds: perCheck(({ name }) => toSteps(thresholds[name], decimals[name] + 5)),
    integrityCounts: integrityCountsOf(run),
  };
}
