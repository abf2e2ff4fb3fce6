// Tells of runs that hold the same ride.
import { countOf, formatInstant } from '../../base/wording.ts';
import { dayName, runName } from '../../lake/layout.ts';
import type { Repeat, RunState } from '../../lake/state.ts';
import type { PublishedDay } from '../published.ts';

export interface RunStatus extends Omit<RunState, 'status'> {
  status: RunState['status'] | 'failed';
  /** All its days are frozen. */
  isFrozen?: boolean;
  /** The richer runs that stand in for some of its samples. */
  repeats: Omit<Repeat, 'run'>[];
}

/** Adds up each run's repeats over its days. */
export function addRepeats(runs: RunStatus[], days: PublishedDay[]): void {
  const byName = new Map(runs.map((run) => [runName(run), run]));
  for (const { vehicle, integrity } of days) {
    for (const { run, ...repeat } of integrity?.repeats ?? []) {
      const repeats = byName.get(runName({ vehicle, run }))?.repeats;
      const known = repeats?.find(({ of }) => of === repeat.of);
      if (!known) repeats?.push(repeat);
      else
        Object.assign(known, {
          samples: known.samples + repeat.samples,
          overlapping: known.overlapping + repeat.overlapping,
          differing: known.differing + repeat.differing,
        });
    }
  }
}

export function warnOfCopies(runs: RunStatus[], days: PublishedDay[]): void {
  const inOrder = runs
    .filter(({ status }) => status === 'done')
    .sort((a, b) => (a.startedUs ?? 0) - (b.startedUs ?? 0));
  for (const { repeats, warnings } of inOrder) {
    for (const { of, samples, overlapping, differing } of repeats) {
      const rest =
        differing > 0 ? ` In the same time it has ${countOf(differing, 'other sample')}, counted as well.` : '';
      if (samples > 0)
        warnings.push(`It repeats ${countOf(samples, 'sample')} of the run ${of}, counted there only.${rest}`);
      if (overlapping > 0)
        warnings.push(
          `It overlaps the run ${of} in time, and only that one is counted there: ${countOf(overlapping, 'sample')} left out. If they are different rides, check its clock and its vehicle.`,
        );
    }
  }
  const countingBoth = new Set(days.filter(({ integrity }) => integrity && !integrity.skipsOverlaps).map(dayName));
  warnOfCountedOverlaps(inOrder.filter((run) => run.days.some((day) => countingBoth.has(dayName({ ...run, day })))));
  warnOfOtherVehicles(inOrder);
}

/** Earlier releases counted both of two runs that overlap, and a frozen day stays so. */
function warnOfCountedOverlaps(inOrder: RunStatus[]): void {
  const latest = new Map<string, { state: RunStatus; endedUs: number }>();
  for (const state of inOrder) {
    const { vehicle, startedUs = NaN, endedUs = NaN } = state;
    const other = latest.get(vehicle);
    if (other && startedUs < other.endedUs && !areCopies(state, other.state)) {
      const span = `${formatInstant(startedUs)} to ${formatInstant(Math.min(endedUs, other.endedUs))}`;
      state.warnings.push(
        `It overlaps the run ${other.state.run} in time (${span}), and both are counted. If they are the same ride, have their day redone.`,
      );
    }
    if (!other || endedUs > other.endedUs) latest.set(vehicle, { state, endedUs });
  }
}

/** One repeats the other, or both repeat a third. */
function areCopies(a: RunStatus, b: RunStatus): boolean {
  const sourcesOf = ({ run, repeats }: RunStatus): string[] => [run, ...repeats.map(({ of }) => of)];
  return sourcesOf(a).some((run) => sourcesOf(b).includes(run));
}

function warnOfOtherVehicles(runs: RunStatus[]): void {
  const first = new Map<string, RunStatus>();
  for (const run of runs) {
    if (run.trace === undefined) continue;
    const identity = `${run.startedUs} ${run.trace}`;
    const other = first.get(identity) ?? run;
    first.set(identity, other);
    if (other.vehicle === run.vehicle) continue;
    run.warnings.push(
      `It is the same recording as ${runName(other)}, under another vehicle, and both are counted. Delete the one that is misfiled.`,
    );
  }
}
