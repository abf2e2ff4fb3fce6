// Divides a run into days so that a frozen day keeps its own time, whatever timeZone and dayStartsAt now say.
import {
  addDays,
  type Calendar,
  type DaySpan,
  type FixedDay,
  splitIntoDays,
  startOfDay,
} from '../../base/operating-day.ts';
import type { DayId } from '../../lake/layout.ts';
import { readManifest } from '../../lake/manifest.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { readIntegrityState, type RunState, type Slice } from '../../lake/state.ts';
import { runsInTables } from '../../lake/table-files.ts';
import type { Settings } from '../../model/settings.ts';
import type { RunId } from '../../model/uploads.ts';
import { frozenAmong, FURTHEST_MOVE } from '../frozen.ts';
import type { DayFacts } from './plans.ts';
import { isKnownToHaveLeft } from '../published-runs.ts';
import { findSlices, readableSlices } from '../day-slices.ts';

/** The time from a run's first to its last sample in one day. */
interface Share {
  run: string;
  startedUs: number;
  endedUs: number;
  slice?: Slice;
}

/** What the frozen days of its vehicle mean for a run that is being read again. */
export class FrozenDays {
  private readonly lake: ObjectStore;
  private readonly id: RunId;
  private readonly settings: Settings;
  /** Days that the run had begun to change before they were frozen. It may finish that. */
  private readonly begun: string[];
  private readonly shares = new Map<string, Promise<Share[]>>();
  /** The frozen days that had a say in how the run was divided. */
  private deciding: string[] = [];

  constructor(lake: ObjectStore, id: RunId, settings: Settings, begun: string[]) {
    this.lake = lake;
    this.id = id;
    this.settings = settings;
    this.begun = begun;
  }

  /** Divides the run's samples into days. Each is in one day: a frozen one whose time holds it, or else an open one. */
  async split(epochUs: Float64Array): Promise<DaySpan[]> {
    const usual = splitIntoDays(epochUs, this.settings);
    const near = [...new Set(usual.flatMap(({ day }) => daysAround(day)))].sort();
    const frozen = await this.frozenAmong(near, true);
    const times = { startedUs: epochUs[0], endedUs: epochUs[epochUs.length - 1] };
    const spans = splitIntoDays(
      epochUs,
      this.settings,
      await Promise.all(frozen.map((day) => this.timeOf(day, times))),
    );
    const cutsOf = (some: DaySpan[]): string => some.map(({ day, to }) => `${day} ${to}`).join();
    this.deciding = cutsOf(spans) === cutsOf(usual) ? [] : frozen;
    return spans;
  }

  /** The facts for `planDays`. `listed` are the days in which the run's state has it. */
  async factsOf(days: string[], listed: string[], spans: DaySpan[]): Promise<DayFacts[]> {
    const frozen = await this.frozenAmong(days, spans.length > 0);
    const factsOf = async (day: string): Promise<DayFacts> => ({
      day,
      hasSamples: spans.some((span) => span.day === day),
      state: !frozen.includes(day)
        ? 'open'
        : listed.includes(day) || (await this.hasRun(day))
          ? 'frozen with'
          : 'frozen without',
    });
    return Promise.all(days.map(factsOf));
  }

  /** The days whose thawing would change the run's slices. */
  daysToWatch(facts: DayFacts[]): string[] {
    return [...new Set([...facts.flatMap(({ day, state }) => (state === 'open' ? [] : day)), ...this.deciding])];
  }

  /** Where the samples lie that these days keep of the run. */
  async dataPrefixes(days: string[]): Promise<string[]> {
    const shares = (await Promise.all(days.map((day) => this.sharesOf(day)))).flat();
    return shares.flatMap(({ run, slice }) => (slice && run === this.id.run ? slice.track.replace(/[^/]*$/, '') : []));
  }

  /** The frozen days that lack samples which the run has in their time. */
  async daysLacking(facts: DayFacts[], spans: DaySpan[], epochUs: Float64Array): Promise<string[]> {
    const lacking: string[] = [];
    for (const { day, from, to } of spans) {
      const state = facts.find((own) => own.day === day)?.state;
      const shares = state === 'frozen with' ? await this.sharesOf(day) : [];
      const isBeyond = (time: number): boolean =>
        shares.every((share) => time < share.startedUs || time > share.endedUs);
      if (state === 'frozen without' || (shares.length > 0 && [epochUs[from], epochUs[to - 1]].some(isBeyond)))
        lacking.push(day);
    }
    return lacking;
  }

  /** Only a run that can be read can finish what it had begun. */
  private frozenAmong(days: string[], canFinish: boolean): Promise<string[]> {
    const others = days.filter((day) => !(canFinish && this.begun.includes(day)));
    return frozenAmong(this.lake, this.id.vehicle, others, this.settings);
  }

  private async hasRun(day: string): Promise<boolean> {
    const id = { ...this.id, day };
    if ((await this.sharesOf(day)).some(({ run }) => run === id.run)) return true;
    // A run that only repeats others is in no table.
    const isScored = (await readIntegrityState(this.lake, id))?.runs?.some(({ run }) => run === id.run) ?? false;
    return isScored && !(await isKnownToHaveLeft(this.lake, id));
  }

  /**
   * A frozen day's time is that of the calendar with which it was published. If that is unknown, or if it was frozen
   * while the calendar was changing, the samples decide: it has none that another day has, and all of its own.
   */
  private async timeOf(day: string, run: Omit<Share, 'run'>): Promise<FixedDay> {
    const shares = await this.sharesOf(day);
    const calendars = await this.calendarsOf({ ...this.id, day }, shares);
    let [earliest, latest] = [-Infinity, Infinity];
    for (const other of daysAround(day)) {
      for (const { startedUs, endedUs } of await this.sharesOf(other)) {
        if (other < day) earliest = Math.max(earliest, endedUs + 1);
        if (other > day) latest = Math.min(latest, startedUs);
      }
    }
    const betweenOthers = (time: number): number => Math.min(Math.max(time, earliest), latest);
    let startUs = betweenOthers(Math.max(...calendars.map((calendar) => startOfDay(day, calendar))));
    let endUs = betweenOthers(Math.min(...calendars.map((calendar) => startOfDay(addDays(day, 1), calendar))));
    for (const { startedUs, endedUs } of shares) {
      if (startedUs > run.endedUs || endedUs < run.startedUs) continue;
      [startUs, endUs] = [Math.min(startUs, startedUs), Math.max(endUs, endedUs + 1)];
    }
    return { day, startUs, endUs: Math.max(startUs, endUs) };
  }

  private async calendarsOf(id: DayId, shares: Share[]): Promise<Calendar[]> {
    const named = shares.flatMap(({ slice }) => slice?.calendar ?? []);
    return named.length > 0 ? named : [(await readManifest(this.lake, id, 'integrity'))?.calendar ?? this.settings];
  }

  private sharesOf(day: string): Promise<Share[]> {
    const shares = this.shares.get(day) ?? readShares(this.lake, { vehicle: this.id.vehicle, day });
    this.shares.set(day, shares);
    return shares;
  }
}

const daysAround = (day: string): string[] =>
  Array.from({ length: 2 * FURTHEST_MOVE + 1 }, (_, i) => addDays(day, i - FURTHEST_MOVE));

/** By the slices, since the tables follow those. The tables speak for a slice that is lost, or of format 1. */
async function readShares(lake: ObjectStore, id: DayId): Promise<Share[]> {
  const slices = await readableSlices(lake, (await findSlices(lake, id)).objects);
  const rows = (await runsInTables(lake, id)) ?? [];
  const shares = slices.map((slice): Share => {
    const endedUs = slice.endedUs ?? rows.find(({ run }) => run === slice.run)?.endedUs ?? slice.startedUs;
    return { run: slice.run, startedUs: slice.startedUs, endedUs, slice };
  });
  for (const row of rows) {
    const hasSlice = slices.some(({ run }) => run === row.run);
    if (!hasSlice && !(await isKnownToHaveLeft(lake, { ...id, run: row.run }))) shares.push(row);
  }
  return shares;
}

/** Says in a run's state what frozen days did not take. `days` are all that it is published in. */
export function noteLeftOut(state: Omit<RunState, 'days'>, lacking: string[], days: string[]): void {
  if (lacking.length === 0) return;
  const names = lacking.join(', ');
  if (days.length > 0)
    state.warnings.push(`Samples of ${names} are left out, since that day is frozen. Lower frozenBefore to add them.`);
  else Object.assign(state, { status: 'waiting', reason: `a lower frozenBefore in settings.json: ${names} is frozen` });
}
