// `evaluate` for programs: objects in, and objects out.
import { unknownColumn } from '../../../base/columns.ts';
import { InputError } from '../../../base/errors.ts';
import { isPlace } from '../../../formats/runs/usable-rows.ts';
import { rowObjects } from '../../export/row-files.ts';
import { requireNumbers } from '../../location/library.ts';
import type { GroundTruth } from '../../../truth/location/source.ts';
import type { Basis } from '../../../truth/location/truth.ts';
import { evaluateAgainst, type EvaluateOptions } from '../against-truth.ts';
import type { Candidate } from '../../../truth/evaluation/candidate.ts';
import type { Evaluation } from '../../../truth/evaluation/evaluate.ts';
import type { SampleOutcome } from '../../../truth/evaluation/samples/measure.ts';
import type { IntegrityClass } from '../../../truth/evaluation/samples/protection.ts';
import { sampleColumns } from './rows.ts';
import type { UndecidedCause } from '../../../truth/evaluation/samples/undecided.ts';

/** All samples give one kind of position, which is the first of these that any has. Lengths are in m. */
export interface CandidateSample {
  /** Microseconds since 1970, UTC. */
  epochUs: number;
  /** A position report: the distance is positive in the balise group's nominal direction. */
  baliseId?: string;
  baliseDistance?: number;
  edgeId?: string;
  edgePosition?: number;
  latitude?: number;
  longitude?: number;
  /** An odometer's count. */
  distance?: number;
  /** m/s */
  speed?: number;
  /** The candidate's own bound on its horizontal error, or on that along the track. */
  protectionLevel?: number;
  alongTrackProtectionLevel?: number;
}

/** The columns that `railtruth evaluate --out` writes. */
export interface EvaluatedSample extends Record<NullableNumber, number | null> {
  timestamp: string;
  epochUs: number;
  outcome: SampleOutcome;
  basis: Basis;
  runId: string | null;
  edgeId: string | null;
  rightTrack: boolean | null;
  nearestTrack: boolean | null;
  integrity: IntegrityClass | null;
  undecided: UndecidedCause | null;
}

type NullableNumber =
  | 'edgePosition'
  | 'trackLatitude'
  | 'trackLongitude'
  | 'alongTrackError'
  | 'crossTrackError'
  | 'speedError'
  | 'baliseDistance'
  | 'odometryError'
  | 'protectionLevel'
  | 'truthBound';

const isKnown = (value: unknown): boolean => Number.isFinite(value);

const KINDS: [Candidate['kind'], (sample: CandidateSample) => boolean, (keyof CandidateSample)?][] = [
  [
    'position reports',
    ({ baliseId, baliseDistance }) => Boolean(baliseId) && isKnown(baliseDistance),
    'baliseDistance',
  ],
  ['edges', ({ edgeId, edgePosition }) => Boolean(edgeId) && isKnown(edgePosition), 'edgePosition'],
  ['coordinates', ({ longitude, latitude }) => isPlace(longitude ?? NaN, latitude ?? NaN)],
  ['odometer readings', ({ distance }) => isKnown(distance), 'distance'],
];

/** As in a log, a sample with no position counts towards the outages. */
function candidateOf(given: CandidateSample[]): Candidate {
  const untimed = given.findIndex(({ epochUs }) => !(isKnown(epochUs) && epochUs > 0));
  if (untimed >= 0) throw new InputError('samples', `Sample ${untimed} needs epochUs, in microseconds since 1970.`);
  const [kind, hasPosition, position] = KINDS.find(([, has]) => given.some(has)) ?? [];
  if (!kind || !hasPosition)
    throw new InputError('samples', 'None has a position. Give latitude and longitude, or another kind of position.');
  const all = given.toSorted((a, b) => a.epochUs - b.epochUs);
  const samples = all.filter(hasPosition);
  const column = (name?: keyof CandidateSample): Float64Array =>
    Float64Array.from(samples, (sample) => Number((name && sample[name]) ?? NaN));
  const has = (name: keyof CandidateSample): boolean => samples.some((sample) => isKnown(sample[name]));
  const isAlong = has('alongTrackProtectionLevel');
  const isHorizontal = has('protectionLevel') && (kind === 'coordinates' || kind === 'edges');
  const level = column(isAlong ? 'alongTrackProtectionLevel' : 'protectionLevel');
  return {
    kind,
    span: [Math.round(all[0].epochUs), Math.round(all[all.length - 1].epochUs)],
    log: samples.map(() => 'samples'),
    epochUs: column('epochUs').map(Math.round),
    longitude: column('longitude'),
    latitude: column('latitude'),
    edgeId: kind === 'edges' ? samples.map(({ edgeId }) => String(edgeId)) : undefined,
    baliseId: kind === 'position reports' ? samples.map(({ baliseId }) => String(baliseId)) : undefined,
    position: column(position),
    speed: column('speed'),
    orientation: unknownColumn(samples.length),
    trainLength: unknownColumn(samples.length),
    speedInterval: unknownColumn(samples.length),
    acceleration: unknownColumn(samples.length),
    accelerationInterval: unknownColumn(samples.length),
    age: unknownColumn(samples.length),
    bounds:
      isAlong || isHorizontal ? { of: isAlong ? 'alongTrack' : 'horizontal', over: level, under: level } : undefined,
  };
}

/** Compares a localisation system's samples with the ground truth. A figure that could not be measured is NaN. */
export async function evaluate(
  truth: GroundTruth,
  samples: CandidateSample[],
  options: EvaluateOptions = {},
): Promise<Evaluation & { rows: EvaluatedSample[] }> {
  const { antennaOffset, antennaRight, trainLength, maxGap, trackTolerance, alertLimit, outage, mapOffset } = options;
  requireNumbers(
    { antennaOffset, antennaRight, ...mapOffset },
    { trainLength, maxGap, trackTolerance, alertLimit, outage },
  );
  const { evaluation, samples: evaluated } = await evaluateAgainst(truth, candidateOf(samples), options);
  const columns = sampleColumns(evaluation, evaluated).filter(({ name }) => name !== 'log');
  return { ...evaluation, rows: rowObjects<EvaluatedSample>(columns) };
}
