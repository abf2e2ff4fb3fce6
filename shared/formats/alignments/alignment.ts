import { DEGREES_PER_RADIAN, wrap180 } from '../../base/geometry/angles.ts';
import { measureLine } from '../../base/geometry/polyline.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import type { Edge } from '../../model/edge.ts';
import { type CantShift, readCant } from './cant.ts';
import type { Warn, XmlElement } from './element.ts';
import { distance, type PlanElement } from './plan.ts';
import { stationingOf } from './stationing.ts';
import { fitToAlignment, knownLength, SAME_STATION, type Stretch, traceProfile } from './stretches.ts';
import { type ToWgs84, tracePlan } from './trace.ts';
import type { Units } from './units.ts';
import { readVertical, type Slope } from './vertical.ts';

/** Metres by which an element may miss its stated end, or the next element's start. */
export const MISS = { warned: 0.01, refused: 0.25 };

/** A greater change of direction (°) from one element to the next is reported. */
const KINK = 0.5;

/** Metres by which a cant table may run past the end of its alignment. */
const CANT_OVERRUN = 1;

/** How closely the profiles follow the design: far below what the checks resolve. */
const TOLERANCE = { cant: 0.02 /* mm */, gradient: 0.001 /* ‰ */ };

/** What holds for every alignment of a file. */
export interface Conventions {
  units: Units;
  /** Millimetres per unit of cant. */
  cantUnit: number;
  /** By alignment. */
  cantShifts: Map<string, CantShift>;
  toWgs84: ToWgs84;
}

/** The edge of an alignment; undefined if it has no length. */
export function edgeOf(
  id: string,
  alignment: XmlElement,
  plan: PlanElement[],
  conventions: Conventions,
  warn: Warn,
): Edge | undefined {
  const { units, cantUnit, toWgs84 } = conventions;
  checkPlan(plan, warn);
  const { vertices, features } = tracePlan(plan, toWgs84);
  if (vertices.length < 2) return undefined;
  const length = plan.reduce((sum, element) => sum + element.stationLength, 0);
  const declared = (alignment.optionalNumber('length') ?? NaN) * units.length;
  if (Math.abs(declared - length) > SAME_STATION) {
    warn(
      alignment,
      `Its length is declared as ${declared.toFixed(2)} m, but its elements add up to ${length.toFixed(2)} m. The elements are used.`,
    );
  }

  const stations = vertices.map((vertex) => vertex.station);
  const stationing = stationingOf(alignment, length, units.length, warn);
  const slopes = readVertical(alignment, stationing, units, warn);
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
  const addProfile = (name: 'cant' | 'gradient', stretches: Stretch[]): void => {
    if (stretches.length === 0) return;
    const fitted = fitToAlignment(stretches, length);
    const known = knownLength(fitted);
    if (known > 0) edge.features[name] = traceProfile(fitted, TOLERANCE[name], positionAt);
    if (known < length - 1) {
      warn(
        alignment,
        `The ${name} is given for ${known.toFixed(0)} m of ${length.toFixed(0)} m, and is unknown elsewhere.`,
      );
    }
  };
  const scaleAt = (station: number): number => vertices[lastAtOrBefore(stations, station)].scale;
  addProfile(
    'gradient',
    slopes.map((slope) => ({ ...slope, at: (station) => slope.at(station) / scaleAt(slope.from) })),
  );
  const shift = conventions.cantShifts.get(id);
  const cant = readCant(alignment, stationing, { unit: cantUnit, shift }, (station) => sideAt(plan, station), warn);
  // A table that ends at the declared length counts from the right origin, though the elements may fall short.
  const overrun = (cant.at(-1)?.to ?? 0) - Math.max(length, declared || 0);
  if (overrun > CANT_OVERRUN && !shift) {
    warn(
      alignment.first('Cant') ?? alignment,
      `The cant table overruns the alignment by ${overrun.toFixed(1)} m, so its stations may count from another origin. ` +
        `If so, set cantShifts to {"${id}": {"by": ${Number((-overrun / units.length).toFixed(3))}}}, with "from" if only the stations from one on are off. "by": 0 accepts them.`,
    );
  }
  addProfile('cant', cant);
  return edge;
}

function checkPlan(plan: PlanElement[], warn: Warn): void {
  plan.forEach(({ source, miss, start, heading, shape, irregular }, i) => {
    const judge = (metres: number, problem: string, remedy: string): void => {
      const finding = `<${source.name}> ${problem.replace('#', `${metres.toFixed(3)} m`)}.`;
      if (!(metres <= MISS.refused)) source.refuse(`${finding} ${remedy}`);
      if (metres > MISS.warned) warn(source, `${finding} The line is drawn to close.`);
    };
    judge(Math.hypot(...miss), 'ends # from its stated end', 'Check its length, radius, rot and type.');
    if (irregular) warn(source, '<IrregularLine> is no exact geometry. Azimuth and curvature along it are unknown.');
    if (source.name === 'Spiral' && source.attributes.spiType === undefined) {
      warn(source, '<Spiral> has no spiType, and is read as a clothoid.');
    }
    if (i === 0) return;
    const before = plan[i - 1];
    judge(
      distance(before.end, start),
      'starts # from the end of the element before it',
      'Close the gap, or make two alignments.',
    );
    const kink = Math.abs(
      wrap180((heading - before.heading - before.shape.turnAt(before.shape.length)) * DEGREES_PER_RADIAN),
    );
    if (kink > KINK && !irregular && !before.irregular && Math.min(shape.length, before.shape.length) > 1) {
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

/** 1 where the plan turns right at a station, -1 where left, 0 on a straight or between curves of opposite sides. */
function sideAt(plan: PlanElement[], station: number): number {
  let [start, sum] = [0, 0];
  for (const { shape, stationLength } of plan) {
    const holds = station >= start - SAME_STATION && station <= start + stationLength + SAME_STATION;
    if (holds) sum += Math.sign(shape.turnAt(shape.length));
    start += stationLength;
  }
  return Math.sign(sum);
}
