// Halves and doubles each constant of the refined method, and prints what that does to the results.
// Usage: node bench/constants.ts [part of a constant's name]
import { crc32 } from 'node:zlib';
import { RADIANS_PER_DEGREE } from '../shared/base/geometry/angles.ts';
import { LocalScale } from '../shared/base/geometry/ellipsoid.ts';
import { judgeSamples, VERIFIED } from '../shared/method/checks/integrity.ts';
import { ThresholdEstimator } from '../shared/method/checks/thresholds.ts';
import { measureRun } from '../shared/method/measure-run.ts';
import { PHYSICAL, SPECIFIED, TUNED } from '../shared/method/refinement/constants.ts';
import { commonCorrection } from '../shared/method/refinement/lasting-correction.ts';
import { EVERY_FAULT, type SimulationOptions } from '../shared/simulation/options.ts';
import { boreasDay, hasReferenceData, misleadingDays, referenceDay, simulatedDays } from '../trials/truth.ts';
import type { TrialDay } from '../trials/truth.ts';

/** Of one data set. All but `kept` and `checksum` are over its verified points. */
interface Figures {
  /** m along the track: the 95th percentile of the error, and the median bound. */
  error: number;
  bound: number;
  /** The share of all points that is verified. */
  kept: number;
  /** The number of points whose error is beyond their bound. */
  beyond: number;
  verified: number;
  /** Of every correction, bound, status and warning. */
  checksum: number;
}

/** A smaller change is not printed: as a share of the error or the bound, of all points, and of the verified ones. */
const NOTABLE = { metres: 0.05, kept: 0.01, beyond: 0.0002 };

type ConstantGroup = Record<string, number | number[]>;

async function loadDataSets(): Promise<Record<string, TrialDay[]>> {
  // A mounting bias costs a whole run its bounds, so only one of the sets has it.
  const faults = EVERY_FAULT.filter((fault) => fault !== 'mounting-bias');
  const faulty: SimulationOptions = { networkLength: 40, runsPerDay: 2, runMinutes: 30, faults };
  const simulated = {
    ideal: await simulatedDays({ ...faulty, grade: 'ideal', faults: [...EVERY_FAULT] }, 12),
    mewa12: await simulatedDays({ ...faulty, grade: 'mewa12' }, 24),
    // No balises, no given distance between the bogies, and samples between the nodes.
    bare: await simulatedDays({ ...faulty, grade: 'mewa12', balises: false, bogieDistance: 0, sampleRate: 2 }, 6),
  };
  if (!hasReferenceData) return simulated;
  return {
    ...simulated,
    sbb: [await referenceDay('along-track-sbb')],
    plain: [await referenceDay('along-track-plain')],
    boreas: [await boreasDay()],
    misleading: await misleadingDays(),
  };
}

function figuresOf(days: TrialDay[]): Figures {
  const errors: number[] = [];
  const bounds: number[] = [];
  const scale = new LocalScale();
  let [points, checksum] = [0, 0];
  for (const { settings, runs } of days) {
    const measured = runs.map(({ placement }) => measureRun(placement, settings));
    const samplesOfRuns = measured.map((run) => run.samples(0, run.kilometrage.length));
    const count = samplesOfRuns.reduce((sum, { length }) => sum + length, 0);
    const estimator = new ThresholdEstimator(settings.sigmaCaps, count);
    for (const samples of samplesOfRuns) estimator.add(samples);
    const boundsWithheld = commonCorrection(measured.flatMap(({ findings }) => findings?.lasting ?? [])) !== undefined;
    const criteria = { ...settings, thresholds: estimator.finish(), boundsWithheld };
    points += count;
    samplesOfRuns.forEach((samples, run) => {
      const { status, bound = new Float64Array(0) } = judgeSamples(samples, criteria);
      for (const part of [status, bound, samples.edgePosition, `${measured[run].warnings}`])
        checksum = crc32(part, checksum);
      for (let i = 0; i < samples.length; i++) {
        if (status[i] !== VERIFIED || Number.isNaN(bound[i])) continue;
        const [longitude, latitude] = runs[run].truth[i];
        const { east, north } = scale.at(latitude);
        const yaw = samples.yaw[i] * RADIANS_PER_DEGREE;
        const eastward = (samples.trackLongitude[i] - longitude) * east;
        const northward = (samples.trackLatitude[i] - latitude) * north;
        errors.push(Math.abs(eastward * Math.sin(yaw) + northward * Math.cos(yaw)));
        bounds.push(bound[i]);
      }
    });
  }
  return {
    error: quantileOf(errors, 0.95),
    bound: quantileOf(bounds, 0.5),
    kept: errors.length / points,
    beyond: errors.filter((error, i) => error > bounds[i]).length,
    verified: errors.length,
    checksum,
  };
}

function quantileOf(values: number[], share: number): number {
  return new Float64Array(values).sort()[Math.floor(share * values.length)] ?? NaN;
}

function notableChanges(usual: Figures, varied: Figures): string[] {
  const differs = (name: keyof Figures, by: number): boolean => !(Math.abs(varied[name] - usual[name]) <= by);
  const words = inWords(varied);
  return [
    ...(differs('error', NOTABLE.metres * usual.error) ? [words.error] : []),
    ...(differs('bound', NOTABLE.metres * usual.bound) ? [words.bound] : []),
    ...(differs('kept', NOTABLE.kept) ? [words.kept] : []),
    ...(differs('beyond', NOTABLE.beyond * usual.verified) ? [words.beyond] : []),
  ];
}

function inWords({ error, bound, kept, beyond }: Figures): Record<'error' | 'bound' | 'kept' | 'beyond', string> {
  return {
    error: `error ${error.toFixed(2)} m`,
    bound: `bound ${bound.toFixed(2)} m`,
    kept: `kept ${(100 * kept).toFixed(1)}%`,
    beyond: `${beyond} beyond`,
  };
}

/** Counts stay whole numbers. Shares, and the correlation, stay below 1. */
function times(name: string, value: number, factor: number): number {
  if (/Nodes|nodes|Steps|Rounds|Fixes|Runs|neighbours/.test(name)) return Math.ceil(value * factor);
  if (/Share|Correlation|clearlyBetter/.test(name)) return Math.min(value * factor, (1 + value) / 2);
  return value * factor;
}

const dataSets = Object.entries(await loadDataSets());
const usual = dataSets.map(([, days]) => figuresOf(days));
dataSets.forEach(([name], i) => {
  console.log(`${name}: ${Object.values(inWords(usual[i])).join(', ')} of ${usual[i].verified} verified`);
});

// The constants are read-only for everyone else.
const groups = { physical: PHYSICAL, specified: SPECIFIED, ...TUNED } as unknown as Record<string, ConstantGroup>;
for (const [groupName, group] of Object.entries(groups)) {
  for (const [name, value] of Object.entries(group)) {
    if (!`${groupName}.${name}`.includes(process.argv[2] ?? '')) continue;
    for (const factor of [0.5, 2]) {
      group[name] = Array.isArray(value) ? value.map((item) => item * factor) : times(name, value, factor);
      const varied = dataSets.map(([, days]) => figuresOf(days));
      const changes = dataSets.flatMap(([dataSet], i) => {
        const notable = notableChanges(usual[i], varied[i]);
        return notable.length > 0 ? `${dataSet}: ${notable.join(', ')}` : [];
      });
      const isSame = varied.every(({ checksum }, i) => checksum === usual[i].checksum);
      const effect = isSame ? 'no change' : changes.join('; ') || 'slight';
      console.log(`${groupName}.${name} × ${factor}: ${effect}`);
    }
    group[name] = value;
  }
}
