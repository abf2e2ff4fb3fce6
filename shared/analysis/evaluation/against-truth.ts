// Reads the truth that a log needs, and judges the log against it.
import { UserError } from '../../base/errors.ts';
import { addDays, type Calendar, startOfDay } from '../../base/operating-day.ts';
import { formatInstant } from '../../base/wording.ts';
import { DEFAULT_SETTINGS } from '../../model/settings.ts';
import type { DayRange, GroundTruth, TimeRange } from '../../truth/location/source.ts';
import type { RunTruth } from '../../truth/location/truth.ts';
import type { Candidate } from '../../truth/evaluation/candidate.ts';
import { evaluateCandidate } from '../../truth/evaluation/evaluate.ts';
import { DEFAULT_OPTIONS, type EvaluationOptions } from '../../truth/evaluation/judge-samples.ts';
import { cutLog } from '../../truth/evaluation/select-rows.ts';

/** With a first or a last operating day, only those days are judged, and every run in them should be in the log. */
export type EvaluateOptions = Partial<EvaluationOptions> & DayRange;

/** Runs are read this far (µs) around the log, since its clock may be off. */
const CLOCK_MARGIN = 1800e6;

/** `calendar` holds where the truth does not tell how its days were divided. */
export async function evaluateAgainst(
  truth: GroundTruth,
  log: Candidate,
  { from, to, ...given }: EvaluateOptions,
  calendar: Calendar = DEFAULT_SETTINGS,
): Promise<ReturnType<typeof evaluateCandidate>> {
  const stated = Object.entries(given).filter(([, value]) => value !== undefined);
  const options: EvaluationOptions = { ...DEFAULT_OPTIONS, ...Object.fromEntries(stated) };
  const shiftUs = typeof options.removeClockOffset === 'number' ? Math.round(options.removeClockOffset * 1e6) : 0;
  const required = from === undefined && to === undefined ? undefined : await truth.recordedOn({ from, to });
  const startOf = (day: string): number => startOfDay(day, required?.calendar ?? calendar) + shiftUs;
  const candidate = required
    ? cutLog(log, [from ? startOf(from) : -Infinity, to ? startOf(addDays(to, 1)) - 1 : Infinity])
    : log;
  if (candidate.epochUs.length === 0) {
    const [first, last] = log.span.map(formatInstant);
    throw new UserError(`The log (${first} to ${last}) has no position in the days of --from and --to. Check them.`);
  }

  const span = candidate.span.map((time) => time - shiftUs) as TimeRange;
  const recorded = required?.runs ?? (await truth.recordedDuring([span[0] - CLOCK_MARGIN, span[1] + CLOCK_MARGIN]));
  if (!recorded.some((run) => run.span[0] <= span[1] && run.span[1] >= span[0])) {
    throw new UserError(
      `The log and the ground truth do not overlap in time. Check the log's time zone and --vehicle.\n${await truth.describeMiss(span)}`,
    );
  }
  const runs: RunTruth[] = [];
  const times = candidate.epochUs.map((time) => time - shiftUs);
  const request = { marginUs: CLOCK_MARGIN, maxGap: options.maxGap, edgeIds: [...new Set(candidate.edgeId)] };
  for await (const run of truth.runsNear(times, request)) runs.push(run);
  const expected = { runs: recorded, areRequired: required !== undefined };
  const mapOffsets = await truth.offsetsOf(runs.map(({ id }) => id));
  return evaluateCandidate(candidate, { runs, expected, mapOffsets }, options);
}
