// The ground truth against which one day is evaluated.
import { type DayId, lakeKeys } from '../../lake/layout.ts';
import { readManifest } from '../../lake/manifest.ts';
import { ObjectChangedError, type ObjectStore } from '../../lake/object-store.ts';
import { compilationOf, readIntegrityState, readMapState, readRunState } from '../../lake/state.ts';
import { TRUTH_STAGES } from '../../model/tables.ts';
import { CONTEXT_US } from '../../truth/location/constants.ts';
import type { TimeRange } from '../../truth/location/source.ts';
import type { RunTruth } from '../../truth/location/truth.ts';
import type { JobOf } from '../jobs.ts';
import { LakeTruth, type RunInLake } from '../status/lake-truth.ts';
import { commonTime, meet } from './day-logs.ts';
import { daysFrom, TRUTH_REACH } from '../log-jobs.ts';

/** By day, the fingerprint of its points. Undefined while the tables of any of the days are being replaced. */
async function versionsOf(
  lake: ObjectStore,
  vehicle: string,
  days: string[],
): Promise<Record<string, string> | undefined> {
  const versions: Record<string, string> = {};
  for (const day of days) {
    const id = { vehicle, day };
    const [state, ...manifests] = await Promise.all([
      readIntegrityState(lake, id),
      ...TRUTH_STAGES.map((stage) => readManifest(lake, id, stage)),
    ]);
    if (manifests.some((manifest) => manifest?.changingTo)) return undefined;
    // The table of runs follows the points only later.
    versions[day] = `${state?.fingerprint} ${manifests.at(-1)?.files.runs?.checksum}`;
  }
  return versions;
}

export class DayTruth {
  /** The runs' parts of the day's time. Empty unless the day itself is published. */
  runs: RunInLake[] = [];
  /** All that the truth of that time depends on. */
  inputs = { days: {} as Record<string, string>, maps: [] as unknown[], mapOffsets: [] as string[] };
  /** For runs that are being read again. These jobs lead back to the day. */
  repairs: JobOf<'preprocess'>[] = [];
  private readonly lake: ObjectStore;
  private readonly id: DayId;
  private readonly source: LakeTruth;
  private readonly versions: Record<string, string>;

  /**
   * Undefined while it is being replaced. The aggregate stage then sends another job. The days that were `usedBefore`
   * are looked at in any case, so that a lost file is not taken for a day without runs.
   */
  static async open(
    lake: ObjectStore,
    id: DayId,
    span: TimeRange,
    usedBefore: string[],
  ): Promise<DayTruth | undefined> {
    const near = daysFrom(id.day, -TRUTH_REACH, TRUTH_REACH);
    const files = await Promise.all(near.map((day) => lake.head(lakeKeys.table('runs', { vehicle: id.vehicle, day }))));
    const versions = await versionsOf(
      lake,
      id.vehicle,
      near.filter((day, i) => files[i] || usedBefore.includes(day)),
    );
    const truth = versions && new DayTruth(lake, id, versions);
    await truth?.findRuns(span);
    return truth;
  }

  private constructor(lake: ObjectStore, id: DayId, versions: Record<string, string>) {
    this.lake = lake;
    this.id = id;
    this.versions = versions;
    this.source = new LakeTruth(lake, id.vehicle, Object.keys(versions));
  }

  /** Lays some of the runs out on their track. `edgeIds` are those that logs name. */
  async read(runs: RunInLake[], maxGap: number, edgeIds: string[]): Promise<RunTruth[]> {
    const times = Float64Array.from(runs.flatMap(({ span }) => span)).sort();
    const laidOut: RunTruth[] = [];
    for await (const run of this.source.runsNear(times, { maxGap, edgeIds })) laidOut.push(run);
    return laidOut;
  }

  /** Throws if what was read may be a mix of old and new. */
  async requireUnchanged(): Promise<void> {
    if (
      JSON.stringify(await versionsOf(this.lake, this.id.vehicle, Object.keys(this.versions))) !==
      JSON.stringify(this.versions)
    )
      throw new ObjectChangedError(`The ground truth of ${this.id.vehicle}`);
  }

  private async findRuns(span: TimeRange): Promise<void> {
    const { lake, id, inputs } = this;
    const context: TimeRange = [span[0] - CONTEXT_US, span[1] + CONTEXT_US];
    // The table of runs has its times cut to the millisecond.
    const recorded = (await this.source.recordedDuring(context)).map((run): RunInLake => ({
      ...run,
      span: [run.span[0], run.span[1] + 999],
    }));
    if (!recorded.some(({ day }) => day === id.day)) return;
    const near = recorded.filter((run) => meet(run.span, context));
    this.runs = near.filter((run) => meet(run.span, span)).map((run) => ({ ...run, span: commonTime(run.span, span) }));
    for (const { day } of near) inputs.days[day] = this.versions[day];
    for (const version of new Set(near.map(({ mapVersion }) => mapVersion)))
      inputs.maps.push(compilationOf(await readMapState(lake, version))?.fingerprint);
    const names = [...new Set(this.runs.map((run) => run.id))];
    // A run notes its offset from the map only after it has sent its days to be scored.
    for (const run of names.map((name) => ({ vehicle: id.vehicle, run: name })))
      if ((await readRunState(lake, run))?.status === 'pending')
        this.repairs.push({ stage: 'preprocess', ...run, isRoutine: true });
    inputs.mapOffsets = await this.source.offsetsOf(names);
  }
}
