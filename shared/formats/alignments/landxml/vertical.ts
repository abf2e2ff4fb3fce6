import { circularSlope, parabola, type Slope, unknownSlope } from '../slopes.ts';
import type { Warn } from '../source.ts';
import type { XmlElement } from './element.ts';
import type { Stationing } from './stationing.ts';
import type { Units } from './units.ts';

/** Curves that touch overlap by up to this much (m) once their heights are rounded. */
const ROUNDING_OVERLAP = 1;

/** A point at which two grades (m/m) meet. */
interface Corner {
  station: number;
  height: number;
  gradeIn: number;
  gradeOut: number;
}

/** The design profile as adjoining slopes; none if the alignment has no profile. A `ProfSurf` is the terrain's. */
export function readVertical(alignment: XmlElement, stationing: Stationing, units: Units, warn: Warn): Slope[] {
  const profiles = alignment.all('Profile').flatMap((profile) => profile.all('ProfAlign'));
  if (profiles.length > 1)
    warn(profiles[1], 'There are several design profiles. The first is used; remove the others.');
  const sources = profiles.at(0)?.parts() ?? [];
  if (sources.length < 2) return [];
  const points = sources.map((source) => source.numbers(2));
  const stations = stationing(
    sources,
    points.map(([station]) => station),
  );
  const heights = points.map(([, height]) => height * units.height);
  const grades = stations.slice(1).map((station, i) => (heights[i + 1] - heights[i]) / (station - stations[i]));

  const curves = sources.map((source, i): Slope[] => {
    const corner = { station: stations[i], height: heights[i], gradeIn: grades[i - 1], gradeOut: grades[i] };
    const curve = curveAt(source, corner, units.length);
    if (curve) return curve;
    warn(
      source,
      `<${source.name}> is not a vertical curve that can be computed here. The gradient around it is unknown.`,
    );
    return [unknownSlope(stations[i - 1] ?? stations[i], stations[i + 1] ?? stations[i])];
  });

  let slopes: Slope[] = [];
  let reached = stations[0];
  curves.forEach((curve, i) => {
    const [from, to] = [curve.at(0)?.from ?? stations[i], curve.at(-1)?.to ?? stations[i]];
    if (from > reached) slopes.push(parabola(reached, from, stations[i], heights[i], grades[i - 1], 0));
    if (from < reached - ROUNDING_OVERLAP && i > 1) {
      if (![curve.at(0), slopes.at(-1)].some((slope) => slope && Number.isNaN(slope.at(slope.from)))) {
        warn(sources[i], 'Vertical curves overlap. The gradient there is unknown.');
      }
      slopes = slopes.filter((slope) => slope.from < from).map((slope) => ({ ...slope, to: Math.min(slope.to, from) }));
      slopes.push(unknownSlope(from, reached));
    }
    slopes.push(
      ...curve
        .filter((slope) => slope.to > reached)
        .map((slope) => ({ ...slope, from: Math.max(slope.from, reached) })),
    );
    reached = Math.max(reached, to);
  });
  return slopes;
}

/** The slopes that round a corner; undefined if they cannot be known. */
function curveAt(source: XmlElement, corner: Corner, unit: number): Slope[] | undefined {
  if (source.name === 'PVI') return [];
  if (!Number.isFinite(corner.gradeIn + corner.gradeOut)) return source.optionalNumber('length') === 0 ? [] : undefined;
  const metres = (attribute: string): number => Math.abs(source.number(attribute)) * unit;
  if (source.name === 'ParaCurve') return parabolas(corner, metres('length') / 2, metres('length') / 2);
  if (source.name === 'UnsymParaCurve') return parabolas(corner, metres('lengthIn'), metres('lengthOut'));
  if (source.name !== 'CircCurve') return undefined;
  const bend = Math.atan(corner.gradeOut) - Math.atan(corner.gradeIn);
  if (bend === 0) return [];
  return [circle(corner, source.optionalNumber('radius') ? metres('radius') : metres('length') / Math.abs(bend))];
}

/** Two parabolas with a common tangent at the corner's station. Equal lengths make them one. */
function parabolas({ station, height, gradeIn, gradeOut }: Corner, before: number, after: number): Slope[] {
  if (before === 0 || after === 0) return [];
  const grade = (gradeIn * before + gradeOut * after) / (before + after);
  const middle = height + ((grade - gradeIn) * before) / 2;
  return [
    parabola(station - before, station, station, middle, grade, (grade - gradeIn) / before),
    parabola(station, station + after, station, middle, grade, (gradeOut - grade) / after),
  ];
}

function circle({ station, height, gradeIn, gradeOut }: Corner, radius: number): Slope {
  const [angleIn, angleOut] = [Math.atan(gradeIn), Math.atan(gradeOut)];
  const tangent = radius * Math.tan(Math.abs(angleOut - angleIn) / 2);
  const upwards = Math.sign(angleOut - angleIn) * radius; // positive in a sag
  const [from, to] = [station - tangent * Math.cos(angleIn), station + tangent * Math.cos(angleOut)];
  return circularSlope(from, to, height - tangent * Math.sin(angleIn), angleIn, upwards);
}
