import { DEGREES_PER_RADIAN, wrap180 } from '../../base/geometry/angles.ts';
import { measureLine } from '../../base/geometry/polyline.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { adverseCantWarnings } from '../../method/map/adverse-cant.ts';
import type { Edge } from '../../model/edge.ts';
import type { MapFileContent, MapFormat } from '../../model/map-content.ts';
import type { MapSettings } from '../../model/map-settings.ts';
import type { Crs } from '../coordinates/crs.ts';
import type { DatumShifts } from '../coordinates/datum-shifts.ts';
import type { MapBudget } from '../files/map-budget.ts';
import { distance, type PlanElement } from './plan.ts';
import { fitToAlignment, knownLength, type ProfilePiece, SAME_STATION, traceProfile } from './profile-pieces.ts';
import type { Slope } from './slopes.ts';
import type { Source, Warn } from './source.ts';
import { type ToWgs84, tracePlan } from './trace.ts';

/** Metres by which an element may miss its stated end, or the next element's start. */
export const MISS = { warned: 0.01, refused: 0.25 };

/** A greater change of direction (°) from one element to the next is reported. */
const KINK = 0.5;

/** An element must be longer (m) for that. The direction of a shorter one is spoilt by the rounding of its ends. */
const SHORTEST_DIRECTED = 1;

/** Metres of an alignment that a profile may leave unknown without a warning. */
const UNKNOWN_TOLERANCE = 1;

/** Metres by which a cant table may run past the end of its alignment. */
const CANT_OVERRUN = 1;

/** How closely the profiles follow the design: far below what the checks resolve. */
const TOLERANCE = { cant: 0.02 /* mm */, gradient: 0.001 /* ‰ */ };

/** `override` is the coordinate system that wins over the file's own, and `shifts` are those of its map. */
export type DesignSettings = Pick<MapSettings, 'mapCrs' | 'cantShifts'> & { override?: string; shifts?: DatumShifts };

/** An alignment, whatever file it comes from. Stations are metres from its start. */
export interface Design {
  id: string;
  source: Source;
  plan: PlanElement[];
  slopes: Slope[];
  /** Millimetres by which the left rail is higher. */
  cant: ProfilePiece[];
}

export const lengthOfPlan = (plan: PlanElement[]): number =>
  plan.reduce((sum, element) => sum + element.stationLength, 0);

/** The edge of an alignment; undefined, with a warning, if it has no length. */
export function edgeOf(
  { id, source, plan, slopes, cant }: Design,
  toWgs84: ToWgs84,
  budget: MapBudget,
  warn: Warn,
): Edge | undefined {
  const { vertices, features } = tracePlan(plan, toWgs84);
  if (vertices.length < 2) return void warn(source, 'It has no length, and is left out.');
  // With its own profiles, an alignment takes twice the memory of another edge.
  budget.spend(source.file, { edges: 2, points: features.length });
  const length = lengthOfPlan(plan);
  const stations = vertices.map((vertex) => vertex.station);
  const line = measureLine(
    vertices.map((vertex) => vertex.longitude),
    vertices.map((vertex) => vertex.latitude),
    heightsAt(stations, slopes),
  );
  const position = Float64Array.from(features, ({ vertex }) => line.position[vertex]);
  const edge: Edge = { id, ...line, features: {}, links: [] };
  for (const name of ['azimuth', 'curvature'] as const) {
    edge.features[name] = { position, value: Float64Array.from(features, (point) => point[name]), exact: true };
  }

  const positionAt = (station: number): number => {
    const i = lastAtOrBefore(stations, station, 0, stations.length - 2);
    const share = Math.min(Math.max((station - stations[i]) / (stations[i + 1] - stations[i]), 0), 1);
    return line.position[i] + share * (line.position[i + 1] - line.position[i]);
  };
  const addProfile = (name: 'cant' | 'gradient', pieces: ProfilePiece[]): void => {
    if (pieces.length === 0) return;
    const fitted = fitToAlignment(pieces, length);
    const known = knownLength(fitted);
    if (known > 0)
      edge.features[name] = traceProfile(fitted, TOLERANCE[name], positionAt, (count) =>
        budget.spend(source.file, { points: count / 2 }),
      );
    if (known < length - UNKNOWN_TOLERANCE) {
      warn(
        source,
        `The ${name} is given for ${known.toFixed(0)} m of ${length.toFixed(0)} m, and is unknown elsewhere.`,
      );
    }
  };
  const scaleAt = (station: number): number => vertices[lastAtOrBefore(stations, station)].scale;
  addProfile(
    'gradient',
    slopes.map((slope) => ({ ...slope, at: (station) => slope.at(station) / scaleAt(slope.from) })),
  );
  addProfile('cant', cant);
  return edge;
}

/** What a design file holds, with the warnings that need all its edges. */
export function designContent(
  format: MapFormat,
  fileName: string,
  edges: Edge[],
  crs: Crs,
  warnings: string[],
): MapFileContent {
  const { placement, warnings: doubts } = crs.assess();
  const adverse = adverseCantWarnings(edges, `${fileName}:`, 'Check which rail the export raises.');
  return { format, placement, edges, warnings: [...doubts, ...warnings, ...adverse] };
}

/** `overrun` is in metres, and the shift in the file's `unit`. */
export function warnOfCantOverrun(id: string, source: Source, overrun: number, unit: number, warn: Warn): void {
  if (!(overrun > CANT_OVERRUN)) return;
  warn(
    source,
    `The cant table overruns the alignment by ${overrun.toFixed(1)} m, so its stations may count from another origin. ` +
      `If so, set cantShifts to {"${id}": {"by": ${Number((-overrun / unit).toFixed(3))}}}, with "from" if only the stations from one on are off. "by": 0 accepts them.`,
  );
}

/** Refuses a plan whose elements do not meet. */
export function checkPlan(plan: PlanElement[], warn: Warn): void {
  plan.forEach(({ source, miss, start, heading, shape, irregular }, i) => {
    const judge = (metres: number, verb: string, from: string, remedy: string): void => {
      const finding = `<${source.name}> ${verb} ${metres.toFixed(3)} m from ${from}.`;
      if (!(metres <= MISS.refused)) source.refuse(`${finding} ${remedy}`);
      if (metres > MISS.warned) warn(source, `${finding} The line is drawn to close.`);
    };
    judge(Math.hypot(...miss), 'ends', 'its stated end', 'Check its length, radius, rot and type.');
    if (irregular) warn(source, '<IrregularLine> is no exact geometry. Azimuth and curvature along it are unknown.');
    if (i === 0) return;
    const before = plan[i - 1];
    judge(
      distance(before.end, start),
      'starts',
      'the end of the element before it',
      'Close the gap, or make two alignments.',
    );
    const kink = Math.abs(
      wrap180((heading - before.heading - before.shape.turnAt(before.shape.length)) * DEGREES_PER_RADIAN),
    );
    if (
      kink > KINK &&
      !irregular &&
      !before.irregular &&
      Math.min(shape.length, before.shape.length) > SHORTEST_DIRECTED
    ) {
      warn(source, `The direction jumps by ${kink.toFixed(1)}° at the start of <${source.name}>.`);
    }
  });
}

function heightsAt(stations: number[], slopes: Slope[]): number[] | undefined {
  if (slopes.length === 0) return undefined;
  const starts = slopes.map((slope) => slope.from);
  return stations.map((station) => {
    const { from, to, heightAt } = slopes[lastAtOrBefore(starts, station)];
    return station < from - SAME_STATION || station > to + SAME_STATION ? NaN : heightAt(station);
  });
}
