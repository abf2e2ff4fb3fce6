import { isInPeriod } from '../../base/operating-day.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { isSelectedDay, type Selection } from '../../lake/sql/selection.ts';
import { nameOfWork } from '../../pipeline/attempts.ts';
import type { LakeStatus } from '../../pipeline/status/lake-status.ts';
import type { Quality } from './data.ts';
import { pack } from './packing.ts';

const OUT_OF_DATE = {
  upgrade: 'Another release made its results. Process the uploads again.',
  pending: 'Its tables are not yet those of its runs. Process the uploads again.',
};

const matches = (name: string, chosen?: string): boolean => name === (chosen?.normalize() ?? name);

/** What has no day yet may belong to any. */
export function chosenRuns({ runs }: LakeStatus, selection: Selection): LakeStatus['runs'] {
  return runs.filter(
    ({ vehicle, run, status, days }) =>
      matches(vehicle, selection.vehicle) &&
      matches(run, selection.run) &&
      (status !== 'done' || days.some((day) => isInPeriod(day, selection))),
  );
}

/** What `railtruth status` tells of the selection. */
export function qualityOf(status: LakeStatus, selection: Selection): Quality {
  const isChosen = isSelectedDay(selection);
  const runs = chosenRuns(status, selection);
  return {
    problems: [
      ...runs
        .filter((own) => own.status !== 'done')
        .map((own) => ({ run: `${own.vehicle}/${own.run}`, status: own.status, reason: own.reason ?? '' })),
      ...status.refusals.map((reason) => ({ run: '', status: 'refused', reason })),
      ...status.damagedTables
        .filter(isChosen)
        .map((file) => ({ run: `${file.vehicle} on ${file.day}`, status: 'damaged', reason: file.message })),
      ...status.failures.map(({ work, cause }) => ({ run: nameOfWork(work), status: 'failed job', reason: cause })),
      ...status.outOfDate
        .filter(isChosen)
        .map((day) => ({ run: `${day.vehicle} on ${day.day}`, status: 'out of date', reason: OUT_OF_DATE[day.cause] })),
    ],
    warnings: pack([
      ...status.warnings.map((text) => ({ subject: '', text })),
      ...runs.flatMap((own) => own.warnings.map((text) => ({ subject: `${own.vehicle}/${own.run}`, text }))),
    ]),
  };
}

/** Whether the simulator has left its files in the uploads. An analyst on AWS may list them, but not read them. */
export async function holdsSimulation(uploads?: ObjectStore): Promise<boolean> {
  const objects = await uploads?.list('simulation/');
  return objects?.some(({ key }) => key === 'simulation/simulation.json') ?? false;
}
