// How good a file's transformation is where its points lie, and whether they lie where their system is used.
import type { Warned } from '../../base/errors.ts';
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { formatCount } from '../../base/wording.ts';
import { isInside, metresOutside, type Pair } from './areas.ts';
import { ABOUT_A_METRE, COVERED_SHARE, fittingHelmerts } from './datum-shifts.ts';
import { DATUM_CODES, type Helmert, isGlobal, isSameShift, UNSTATED_ACCURACY } from './epsg.ts';
import { GOOD_ENOUGH, onwardFrom } from './grid-shift.ts';
import { placementWarning } from './placement-warning.ts';
import { helmertShift } from './projection.ts';
import type { Transformation } from './transformation.ts';

/** m. Railways use a system beyond its area, such as one UTM zone for a whole country. A shift holds less far. */
const BEYOND = { system: 100_000, shift: 20_000 };

/** Two shifts are compared at so many places. */
const COMPARED_PLACES = 50;

export interface CrsAssessment extends Warned {
  /** Lines for a person: the system, and its transformation with the accuracy. */
  placement: string[];
}

/** `text` is for `check`, and each doubt is a few sentences for a warning. */
interface Judgement {
  text: string;
  doubts: string[];
}

const OTHER_REMEDY = 'Convert the file to EPSG:4258 or EPSG:4326 with the official transformation.';

const inMetres = (metres: number): string => `${Number(metres.toPrecision(2))} m`;
const goodTo = (metres: number): string =>
  metres >= UNSTATED_ACCURACY ? 'of unknown accuracy' : `good to ${inMetres(Math.max(metres, 0.01))}`;
const eitherOf = (items: string[]): string => new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(items);
const quantile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

export function assess(transformation: Transformation, fileName: string): CrsAssessment {
  const { definition, sample } = transformation;
  if (sample.points.length === 0) return { placement: [], warnings: [] };
  const places = sample.points.map((point) => definition.projection.toDegrees(...point));
  const { area } = definition;
  // A stray point, such as [0, 0] for a lost fix, says nothing of the shift.
  const near = places.filter((place) => !area || metresOutside(area, place) <= BEYOND.system);
  const { text, doubts } = judgeShift(transformation, 2 * near.length > places.length ? near : places);
  // How good the shift is matters little while the whole system is in doubt.
  const graver = [definition.doubt, areaDoubt(transformation, places)].filter((doubt) => doubt !== undefined);
  return {
    placement: [`coordinate system: ${definition.label}`, `transformation: ${text}`],
    warnings: (graver.length > 0 ? graver : doubts).map((doubt) => placementWarning(fileName, doubt)),
  };
}

function areaDoubt({ definition, sample }: Transformation, places: Pair[]): string | undefined {
  const { area, label, projection } = definition;
  if (!area) return undefined;
  const distanceOf = (some: Pair[]): number =>
    quantile(
      some.map((place) => metresOutside(area, place)),
      0.5,
    );
  const distance = distanceOf(places);
  const fitsSwapped = distanceOf(sample.points.map(([x, y]) => projection.toDegrees(y, x))) === 0;
  if (distance <= (fitsSwapped ? BEYOND.shift : BEYOND.system)) return undefined;
  const finding = `It lies ${formatCount(Math.round(distance / 1000))} km outside the area of ${label}`;
  return fitsSwapped
    ? `${finding}, but inside it if its axes are swapped. Export it with the two coordinates in the other order.`
    : `${finding}. Check its coordinate system and its units.`;
}

function judgeShift(transformation: Transformation, places: Pair[]): Judgement {
  const grids = [...transformation.usedGrids];
  if (grids.length === 0) return judgeWithoutGrid(transformation, places);
  const names = grids.map(({ fileName }) => fileName.replace(/^.*[\\/]/s, '')).join(' and ');
  const stated = Math.max(...grids.map(({ onward }) => onward?.accuracy ?? NaN));
  const least = Math.max(...grids.map(({ onward }) => onward?.accuracy ?? onward?.ownAccuracy ?? 0));
  const text = `the grid ${names}, ${Number.isNaN(stated) ? 'of unknown accuracy' : goodTo(stated)}`;
  if (transformation.withoutGrid > 0) {
    const rest = judgeWithoutGrid(transformation, places).text;
    return {
      text: `${text}; beyond it ${rest}`,
      doubts: [
        `A part of it lies beyond the correction grid ${names}, and is shifted by ${rest}. Its lines may jump where the grid ends. Add a grid that covers the rest, or cut the map.`,
      ],
    };
  }
  const doubt = `Even with the grid ${names}, its transformation to WGS84 is ${goodTo(least)}. ${OTHER_REMEDY}`;
  return { text, doubts: least > ABOUT_A_METRE ? [doubt] : [] };
}

function judgeWithoutGrid(transformation: Transformation, places: Pair[]): Judgement {
  const { definition, helmert, shifts } = transformation;
  const { label, datum, ownShift } = definition;
  if (!ownShift && Object.values(DATUM_CODES).includes(datum?.code ?? NaN))
    return {
      text: datum?.code === DATUM_CODES.wgs84 ? 'none is needed' : 'none, since ETRS89 counts as WGS84',
      doubts: [],
    };
  const { text, doubts } = ownShift
    ? judgeOwnShift(transformation, ownShift, places)
    : judgeHelmert(transformation, places);
  const files = wantedGrids(transformation, places, helmert?.accuracy ?? Infinity);
  if (files.length === 0) return { text, doubts };
  const remedy = shifts.takesGrids ? 'Put that NTv2 file beside the map, or convert' : 'Convert';
  return {
    text: `${text}, without the grid ${eitherOf(files)}`,
    doubts: [
      `${label} is read without its correction grid ${eitherOf(files)}. Its transformation is ${text}. ${remedy} the file to EPSG:4258 or EPSG:4326 with that grid.`,
    ],
  };
}

/** The grids that would do better than a Helmert shift which is not good enough. */
function wantedGrids({ definition, epsg }: Transformation, places: Pair[], accuracy: number): string[] {
  if (accuracy <= GOOD_ENOUGH) return [];
  const better = (definition.datum?.grids ?? []).filter((grid) => {
    const inside = places.filter((place) => isInside(grid.area, place));
    return (
      2 * inside.length > places.length &&
      Math.hypot(grid.accuracy, onwardFrom(epsg, grid, inside[0]).ownAccuracy) < accuracy
    );
  });
  return [...new Set(better.flatMap(({ files }) => files))].slice(0, 3);
}

function judgeHelmert(transformation: Transformation, places: Pair[]): Judgement {
  const { definition, helmert } = transformation;
  if (!helmert) return { text: 'none, of unknown accuracy', doubts: [] };
  const { name, accuracy, area, isOffshore } = helmert;
  const text = `${name}, ${goodTo(accuracy)}`;
  const beyond = quantile(
    places.map((place) => metresOutside(area, place)),
    COVERED_SHARE,
  );
  const isMoving = helmert.parameters.some(Boolean);
  if (isOffshore || (isMoving && beyond > BEYOND.shift)) {
    const where = isOffshore ? 'at sea' : 'only in another area';
    return { text: `${text} ${where}`, doubts: [`Its transformation is ${text} ${where}. ${OTHER_REMEDY}`] };
  }
  if (accuracy > ABOUT_A_METRE) return { text, doubts: [`Its transformation is ${text}. ${OTHER_REMEDY}`] };

  // Near a border, the rectangles of two countries overlap, and nothing tells in which of them the map lies.
  const rival = fittingHelmerts(definition.datum?.helmerts ?? [], places)
    .filter((other) => other.accuracy <= ABOUT_A_METRE && !other.isOffshore)
    .map((other) => ({ other, apart: metresApart(transformation, helmert.parameters, other, places) }))
    .sort((a, b) => b.apart - a.apart)
    .at(0);
  if (!rival || rival.apart <= 1) return { text, doubts: [] };
  const finding = `${text}, but ${inMetres(rival.apart)} from ${rival.other.name}, which may hold there instead`;
  return { text: finding, doubts: [`Its transformation is ${finding}. ${OTHER_REMEDY}`] };
}

function judgeOwnShift(transformation: Transformation, own: number[], places: Pair[]): Judgement {
  const { definition, helmert, shifts } = transformation;
  const isCentred = isGlobal(definition.projection.ellipsoid);
  if (!helmert) {
    if (isCentred && !own.some(Boolean)) return { text: 'none, as its definition says', doubts: [] };
    const doubt = `It states its own datum shift, and nothing tells how good that is. ${OTHER_REMEDY}`;
    return { text: 'its own, of unknown accuracy', doubts: isCentred || definition.isUsersOwn ? [] : [doubt] };
  }
  const apart = metresApart(transformation, own, helmert, places);
  const same = isSameShift(helmert.parameters, own);
  const best = judgeHelmert(transformation, places);
  const text = same
    ? `its own, which is ${best.text}`
    : `its own, ${inMetres(Math.max(apart, 0.01))} from ${best.text}`;
  if (apart <= 1) return { text, doubts: best.doubts };
  const setting = shifts.takesGrids ? 'under mapCrsOverrides in' : 'in';
  return {
    text,
    doubts: [`Its transformation is ${text}. To use that one, give the system’s EPSG code ${setting} settings.json.`],
  };
}

function metresApart({ definition }: Transformation, parameters: number[], other: Helmert, places: Pair[]): number {
  const [one, two] = [parameters, other.parameters].map((own) => helmertShift(own, definition.projection.ellipsoid));
  const step = Math.ceil(places.length / COMPARED_PLACES);
  const distances = places
    .filter((_, i) => i % step === 0)
    .map((place) => distanceBetween(...one(place), ...two(place)));
  return quantile(distances, COVERED_SHARE);
}
