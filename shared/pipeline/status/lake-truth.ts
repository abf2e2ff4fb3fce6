// The ground truth in a lake, local or deployed. It reads only the days that are asked for.
import pMap from 'p-map';
import { UserError } from '../../base/errors.ts';
import { addDays, type Calendar, isInPeriod } from '../../base/operating-day.ts';
import { formatInstant, listSome } from '../../base/wording.ts';
import { type DayId, LAKE_FOLDERS } from '../../lake/layout.ts';
import { dayOfStateKey, tableOfKey } from '../../lake/listing.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { readRunState } from '../../lake/state.ts';
import { readOwnTable } from '../../lake/table-files.ts';
import { offsetsOfMaps } from '../../method/refinement/doubt/offset-findings.ts';
import { encodeName } from '../../model/uploads.ts';
import { requireWholeTables } from './table-faults.ts';
import { CONTEXT_US } from '../../truth/location/constants.ts';
import { joinPoints, slicePoints, type TruthPoints } from '../../truth/location/points.ts';
import { readMapAround, readSlice } from '../../truth/location/read-map.ts';
import { readDayPoints } from '../../truth/location/read-points.ts';
import {
  type DayRange,
  type GroundTruth,
  hasTimeWithin,
  type RecordedRun,
  rowsWithin,
  type RunsRequest,
  spanText,
  type TimeRange,
} from '../../truth/location/source.ts';
import { RunTruth } from '../../truth/location/truth.ts';

export interface RunInLake extends RecordedRun {
  mapVersion: string;
}

const HOUR_US = 3600e6;
const DAY_US = 24 * HOUR_US;

/** An operating day begins up to 14 hours before that day in UTC does, and ends up to 36 hours after it ends. */
const DAY_REACH_US = { back: 36 * HOUR_US, ahead: 14 * HOUR_US };

/** For more days than these, it is quicker to list which there are than to look for each. */
const MOST_DAYS_TRIED = 100;

const AT_ONCE = { concurrency: 32 };

const dayInUtc = (epochUs: number): string => formatInstant(epochUs).slice(0, 10);
const widened = ([from, to]: TimeRange, marginUs: number): TimeRange => [from - marginUs, to + marginUs];

/** The operating days in which a span may lie, whatever the time zone. */
function daysAround([from, to]: TimeRange): string[] {
  const [first, last] = [from - DAY_REACH_US.back, to + DAY_REACH_US.ahead].map((time) => Math.floor(time / DAY_US));
  return Array.from({ length: last - first + 1 }, (_, i) => dayInUtc((first + i) * DAY_US));
}

export class LakeTruth implements GroundTruth {
  private readonly lake: ObjectStore;
  private readonly vehicle: string;
  private readonly onlyDays: string[] | undefined;
  private readonly runsByDay = new Map<string, RunInLake[]>();

  /** With `onlyDays`, it is as if the lake had no others. */
  constructor(lake: ObjectStore, vehicle: string, onlyDays?: string[]) {
    this.onlyDays = onlyDays;
    this.lake = lake;
    this.vehicle = vehicle.normalize();
  }

  async *runsNear(times: Float64Array, { maxGap, marginUs = 0, edgeIds = [] }: RunsRequest): AsyncGenerator<RunTruth> {
    const reachUs = Math.max(marginUs, 1e6 * maxGap);
    const days = new Set<string>();
    for (let row = 0; row < times.length;) {
      const span: TimeRange = [times[row], times[row] + DAY_US];
      const end = rowsWithin(times, span)[1];
      for (const day of daysAround(widened([span[0], times[end - 1]], reachUs + CONTEXT_US))) days.add(day);
      row = end;
    }
    const shares = await this.runsOn([...days]);
    const ids = new Set(shares.filter(({ span }) => hasTimeWithin(times, widened(span, reachUs))).map(({ id }) => id));
    const needed = shares.filter(
      ({ id, span }) => ids.has(id) && hasTimeWithin(times, widened(span, reachUs + CONTEXT_US)),
    );
    await requireWholeTables(this.lake, ['points', 'thresholds'], this.idsOf(needed.map(({ day }) => day)));

    const read = new Map<string, Map<string, TruthPoints>>();
    let latest: TruthPoints | undefined;
    for (const id of new Set(needed.map((share) => share.id))) {
      const own = needed.filter((share) => share.id === id);
      for (const day of read.keys()) if (day < own[0].day) read.delete(day);
      for (const { day } of own.filter((share) => !read.has(share.day))) {
        const ofDay = needed.filter((share) => share.day === day).flatMap(({ span }) => span);
        const around = widened([Math.min(...ofDay), Math.max(...ofDay)], reachUs + CONTEXT_US);
        const [first, end] = rowsWithin(times, around);
        const span = widened([times[first], times[end - 1]], reachUs + CONTEXT_US);
        read.set(day, await readDayPoints(this.lake, { vehicle: this.vehicle, day }, span));
      }
      const parts = own.flatMap(({ day }) => read.get(day)?.get(id) ?? []);
      if (parts.length === 0) continue;
      const points = joinPoints(parts);
      const slices = own.map(({ day }) => ({ vehicle: this.vehicle, day, run: id }));
      const map = await readMapAround(this.lake, own[0].mapVersion, points, slices, edgeIds);
      // A logger may split a trip into files. The step from one to the next is truth like any other.
      const step = latest ? (points.epochUs[0] - latest.epochUs[0]) / 1e6 : NaN;
      yield new RunTruth(id, latest && step > 0 && step <= maxGap ? joinPoints([latest, points]) : points, map, maxGap);
      const last = slicePoints(points, -1);
      if (!latest || last.epochUs[0] > latest.epochUs[0]) latest = last;
    }
  }

  async recordedDuring(span: TimeRange): Promise<RunInLake[]> {
    const runs = await this.runsOn(daysAround(span));
    const met = new Set(runs.filter(({ span: [from, to] }) => from <= span[1] && to >= span[0]).map(({ id }) => id));
    // A long run goes on beyond those days.
    const days = daysAround(span);
    for (const [end, step] of [[days[0], -1] as const, [days[days.length - 1], 1] as const]) {
      for (let day = end; runs.some((run) => run.day === day && met.has(run.id));)
        runs.push(...(await this.runsOn([(day = addDays(day, step))])));
    }
    return runs;
  }

  async recordedOn(days: DayRange): Promise<{ runs: RecordedRun[]; calendar?: Calendar }> {
    const { from, to } = days;
    const noonOf = (day: string): number => 1000 * Date.parse(day) + DAY_US / 2;
    const tried = from && to ? daysAround([noonOf(from), noonOf(to)]) : await this.listDays();
    const runs = await this.runsOn(tried.filter((day) => isInPeriod(day, days)));
    const [first] = runs;
    const slice = first && (await readSlice(this.lake, { vehicle: this.vehicle, day: first.day, run: first.id }));
    return { runs, calendar: slice?.calendar };
  }

  async describeMiss(span: TimeRange): Promise<string> {
    const files = await this.listRunFiles();
    const days = files.filter(({ vehicle }) => vehicle === this.vehicle).map(({ day }) => day);
    const around = dayInUtc(span[0]);
    const telling = [days[0], days.findLast((day) => day < around), ...days.filter((day) => day >= around).slice(0, 2)];
    const runs = await this.runsOn([...telling, days.at(-1)].filter((day) => day !== undefined));
    if (runs.length === 0) {
      const known = listSome([...new Set(files.map(({ vehicle }) => vehicle))]);
      throw new UserError(
        `There is no ground truth for the vehicle "${this.vehicle}". ${known ? `Give one of: ${known}.` : 'See "railtruth status".'}`,
      );
    }
    const distance = (run: RecordedRun): number => Math.max(run.span[0] - span[1], span[0] - run.span[1]);
    const nearest = runs.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    return [
      `  log:          ${spanText(span)}`,
      `  ground truth: ${spanText([runs[0].span[0], Math.max(...runs.map((run) => run.span[1]))])}`,
      `  nearest run:  ${spanText(nearest.span)} (${nearest.id})`,
    ].join('\n');
  }

  async offsetsOf(runIds: string[]): Promise<string[]> {
    const states = await pMap(runIds, (run) => readRunState(this.lake, { vehicle: this.vehicle, run }), AT_ONCE);
    const findings = offsetsOfMaps(states.map((state) => ({ mapOffset: state?.mapOffset, repeats: [] })));
    return findings.map(({ evidence, remedy }) => `${evidence} ${remedy}`);
  }

  private idsOf(days: string[]): DayId[] {
    return [...new Set(days)].map((day) => ({ vehicle: this.vehicle, day }));
  }

  /** In order of time. */
  private async runsOn(days: string[]): Promise<RunInLake[]> {
    let unread = days.filter((day) => !this.runsByDay.has(day) && (this.onlyDays?.includes(day) ?? true));
    if (unread.length > MOST_DAYS_TRIED) {
      const listed = new Set(await this.listDays());
      unread = unread.filter((day) => listed.has(day));
    }
    const ids = this.idsOf(unread);
    await requireWholeTables(this.lake, ['runs'], ids);
    await pMap(ids, async (id) => this.runsByDay.set(id.day, await readRuns(this.lake, id)), AT_ONCE);
    return [...new Set(days)].flatMap((day) => this.runsByDay.get(day) ?? []).sort((a, b) => a.span[0] - b.span[0]);
  }

  private async listRunFiles(): Promise<DayId[]> {
    return (await this.lake.list(`${LAKE_FOLDERS.tables}runs/`)).flatMap(({ key }) => tableOfKey(key) ?? []);
  }

  /** The states count too, so that a day whose file was lost is not taken for a day without runs. */
  private async listDays(): Promise<string[]> {
    const states = await this.lake.list(`${LAKE_FOLDERS.aggregateStates}${encodeName(this.vehicle)}/`);
    const ids = [...(await this.listRunFiles()), ...states.flatMap(({ key }) => dayOfStateKey(key) ?? [])];
    return ids.filter(({ vehicle }) => vehicle === this.vehicle).map(({ day }) => day);
  }
}

async function readRuns(lake: ObjectStore, id: DayId): Promise<RunInLake[]> {
  const columns = await readOwnTable(lake, 'runs', id, ['run_id', 'map_version', 'started_at', 'ended_at']);
  return (columns?.run_id ?? []).map((run, i) => ({
    id: String(run),
    day: id.day,
    mapVersion: String(columns?.map_version[i]),
    span: [1000 * Number(columns?.started_at[i]), 1000 * Number(columns?.ended_at[i])],
  }));
}
