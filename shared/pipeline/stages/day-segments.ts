import { readDrivenLines } from '../../lake/driven-lines.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { Slice } from '../../lake/state.ts';
import { carryOver, type Succession } from '../../method/availability/carry.ts';
import { type Course, SegmentBins } from '../../method/availability/segments.ts';
import type { Criteria, Verdicts } from '../../method/checks/integrity.ts';
import type { Samples } from '../../method/checks/samples.ts';
import { type Settings, vehicleSettings } from '../../model/settings.ts';
import type { LaterMaps } from './later-maps.ts';

/** One day's two tables of segments: on its own maps, and carried over to later ones. */
export class DaySegments {
  readonly own: SegmentBins;
  readonly carried: SegmentBins;
  private readonly criteria: Criteria;
  private readonly settings: Settings;

  constructor(criteria: Criteria, settings: Settings) {
    this.own = new SegmentBins(settings);
    this.carried = new SegmentBins(settings);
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
