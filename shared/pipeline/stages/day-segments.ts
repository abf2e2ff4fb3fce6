import { readDrivenLines } from '../../lake/driven-lines.ts';
import { type DayId, lakeKeys } from '../../lake/layout.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { AggregateState, IntegrityState, Slice } from '../../lake/state.ts';
import { carryOver, type Succession } from '../../method/availability/carry.ts';
import { type Course, SegmentBins } from '../../method/availability/segments.ts';
import { type Criteria, judgeSamples, type Verdicts } from '../../method/checks/integrity.ts';
import type { Samples } from '../../method/checks/samples.ts';
import { type Settings, vehicleSettings } from '../../model/settings.ts';
import { DaySamples } from './day-samples.ts';
import { DayTables } from './day-tables.ts';
import { LaterMaps } from './later-maps.ts';
import { findSlices, readSlices } from './slices.ts';

/** One day's two tables of segments: on its own maps, and carried over to later ones. */
export class DaySegments {
  private readonly own: SegmentBins;
  private readonly carried: SegmentBins;
  private readonly criteria: Criteria;
  private readonly settings: Settings;

  constructor(segmentLength: number, criteria: Criteria, settings: Settings) {
    [this.own, this.carried] = [new SegmentBins(segmentLength), new SegmentBins(segmentLength)];
    this.criteria = criteria;
    this.settings = settings;
  }

  /** Returns the function that takes the run's samples. */
  startRun(
    vehicle: string,
    slice: Slice,
    { courses, successions }: DrivenCourses,
  ): (samples: Samples, verdicts: Verdicts) => void {
    const { settings } = this;
    const labelled = courses.map((course, i) => ({ ...course, label: successions[i] ? 1 : 0 }));
    const model = { ...settings, ...vehicleSettings(settings, vehicle), ...slice.calibration, ...this.criteria };
    for (const bins of [this.own, this.carried]) bins.startRun();
    return (samples, verdicts) => {
      this.own.add(labelled, { ...samples, ...verdicts });
      if (!successions.some(Boolean)) return;
      const onLaterMaps = carryOver(samples, verdicts, successions, model);
      this.carried.add(onLaterMaps.courses, onLaterMaps.points);
    };
  }

  async write(tables: DayTables, vehicle: string): Promise<void> {
    await tables.write('carried_segments', this.carried.batch(vehicle, 'last_map_version'));
    await tables.write('segments', this.own.batch(vehicle, 'superseded'));
  }
}

interface DrivenCourses {
  courses: Course[];
  successions: (Succession | undefined)[];
}

export async function drivenCourses(lake: ObjectStore, slice: Slice, maps: LaterMaps): Promise<DrivenCourses> {
  const { edgeIds, mapVersion, mapFingerprint } = slice;
  const lines = await readDrivenLines(lake, slice);
  const courses = lines.map((line, i): Course => ({
    edgeId: edgeIds[i],
    line,
    mapVersion,
    mapFingerprint,
    label: null,
  }));
  return { courses, successions: await maps.successionsOf(slice, courses) };
}

/**
 * For a day whose points stand, after the later maps have changed: bins its segments again if those maps touch its
 * track, and tells whether it did. No count changes, so this is done for a frozen day too.
 */
export async function carryDayOver(
  lake: ObjectStore,
  id: DayId,
  { integrity, aggregate }: { integrity: IntegrityState; aggregate: AggregateState },
  maps: LaterMaps,
  settings: Settings,
): Promise<boolean> {
  const { objects } = await findSlices(lake, id);
  const slices = await readSlices(lake, objects);
  const tracksOf = (runs: { track: string }[] = []): string => runs.map(({ track }) => track).join();
  if (aggregate.segmentLength === undefined || tracksOf(slices) !== tracksOf(aggregate.runs)) return false;
  const driven: DrivenCourses[] = [];
  for (const slice of slices) driven.push(await drivenCourses(lake, slice, maps));
  const wasCarried = await lake.head(lakeKeys.table('carried_segments', id));
  if (!wasCarried && !driven.some(({ successions }) => successions.some(Boolean))) return false;

  const day = await DaySamples.open(lake, objects);
  const segments = new DaySegments(aggregate.segmentLength, integrity.criteria, settings);
  for (const [i, slice] of slices.entries()) {
    const add = segments.startRun(id.vehicle, slice, driven[i]);
    for await (const { samples } of day.of(slice)) add(samples, judgeSamples(samples, integrity.criteria));
  }
  await segments.write(new DayTables(lake, id, 'aggregate'), id.vehicle);
  return true;
}
