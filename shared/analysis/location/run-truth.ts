// The ground truth of one run that is checked in memory.
import { unknownColumn } from '../../base/columns.ts';
import { isInPeriod } from '../../base/operating-day.ts';
import { type JudgedDay, judgeRun, type RunInMemory, type RunInput } from '../../method/check-run.ts';
import { offsetWarnings } from '../../method/refinement/doubt/offset-findings.ts';
import { encodeFlags } from '../../model/checks.ts';
import { grossFaults, joinPoints, type TruthPoints } from '../../truth/location/points.ts';
import { type GroundTruth, type RecordedRun, spanText } from '../../truth/location/source.ts';
import { RunTruth } from '../../truth/location/truth.ts';

const RUN_ID = 'run';

function pointsOf({ edgeIds, requiredChecks }: RunInMemory, { samples, thresholds, verdicts }: JudgedDay): TruthPoints {
  const { length, epochUs, latitude, longitude, speed, edgePosition, trackLatitude, trackLongitude, errors } = samples;
  const numbers = (values: ArrayLike<number> | undefined): Float64Array =>
    values ? new Float64Array(values) : unknownColumn(length);
  const required = encodeFlags(requiredChecks);
  return {
    ...{ epochUs, latitude, longitude, speed, edgePosition, trackLatitude, trackLongitude },
    edgeId: Array.from(samples.edge, (edge) => edgeIds[edge]),
    pitch: samples.pitch,
    yaw: samples.yaw,
    alongEdge: numbers(samples.alongEdge),
    backwards: numbers(samples.backwards),
    yawError: errors.yaw,
    geometryError: errors.geometry,
    status: numbers(verdicts.status),
    integrity: numbers(verdicts.integrity),
    gross: grossFaults(errors, (name) => thresholds[name].threshold),
    missing: numbers(samples.lacking.map((mask) => mask & required)),
    baliseFailed: numbers(samples.baliseFailed),
    fixRefused: numbers(verdicts.fixRefused),
    correction: numbers(samples.alongTrackCorrection),
    bound: numbers(verdicts.bound),
  };
}

/** Checks a run as `checkRun` does, and gives its ground truth for `locate` and `evaluate`. */
export function truthOfRun(input: RunInput): GroundTruth & { warnings: string[] } {
  const run = judgeRun(input);
  const points = joinPoints(run.days.map((day) => pointsOf(run, day)));
  const recorded = run.days.map(({ day, samples: { epochUs } }): RecordedRun => ({
    id: RUN_ID,
    day,
    span: [epochUs[0], epochUs[epochUs.length - 1]],
  }));
  const whole = spanText([recorded[0].span[0], recorded[recorded.length - 1].span[1]]);
  let laidOut: RunTruth | undefined;
  return {
    warnings: run.warnings,
    runsNear(_, { maxGap }) {
      if (laidOut?.maxGap !== maxGap)
        laidOut = new RunTruth(RUN_ID, points, { edges: run.edges, balises: new Map() }, maxGap);
      return [laidOut];
    },
    recordedDuring: async () => recorded,
    recordedOn: async (days) => ({ runs: recorded.filter(({ day }) => isInPeriod(day, days)), calendar: run.calendar }),
    describeMiss: async (span) => `  log:          ${spanText(span)}\n  ground truth: ${whole}`,
    offsetsOf: async () => offsetWarnings(run.offset),
  };
}
