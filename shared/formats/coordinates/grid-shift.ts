// Whether one of the user's grids is meant for a system, which way it goes, and what must follow it.
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { isInside, type Pair } from './areas.ts';
import { fittingHelmerts } from './datum-shifts.ts';
import type { CrsDefinition } from './definition.ts';
import { type Epsg, isGlobal, isSameEllipsoid, type ListedGrid } from './epsg.ts';
import type { CorrectionGrid } from './ntv2.ts';
import { plainName } from './projection-methods.ts';
import { helmertShift, NO_SHIFT, type Shift } from './projection.ts';

/** m. A datum whose Helmert shift is as good has no need of a grid. */
export const GOOD_ENOUGH = 0.5;

/** m. A grid is of another datum if it departs from the Helmert shift by this, plus twice that shift's accuracy. */
const LARGEST_CORRECTION = 6;

/** A shift changes so slowly that each round of inverting it gains several digits. */
const ROUNDS = 3;

/** How a point reaches WGS84 from the datum that a grid leads to. */
interface Onward {
  shift: Shift;
  /** m, with the grid's own. Undefined if EPSG does not list the grid. */
  accuracy?: number;
  /** m, without it. */
  ownAccuracy: number;
}

/** Where the datum's Helmert shift puts a place, and how well (m). */
export interface Estimate {
  place: Pair;
  accuracy: number;
}

export function undone(shift: Shift, [longitude, latitude]: Pair): Pair {
  let guess: Pair = [longitude, latitude];
  for (let round = 0; round < ROUNDS; round++) {
    const shifted = shift(guess);
    guess = [guess[0] + longitude - shifted[0], guess[1] + latitude - shifted[1]];
  }
  return guess;
}

/** The step from the datum that a listed grid leads to. */
export function onwardFrom(epsg: Epsg, { target }: ListedGrid, place: Pair): Onward {
  const datum = epsg.datum(target);
  const helmert = datum && fittingHelmerts(datum.helmerts, [place]).at(0);
  if (!datum || !helmert) return { shift: NO_SHIFT, ownAccuracy: 0 };
  return { shift: helmertShift(helmert.parameters, datum.ellipsoid), ownAccuracy: helmert.accuracy };
}

export class GridShift {
  readonly fileName: string;
  /** Known once the grid has met a place. Null if it has turned out to be of another datum. */
  onward: Onward | null | undefined;
  private readonly epsg: Epsg;
  private readonly shift: Shift;
  private readonly named: ListedGrid[];
  private readonly listed: ListedGrid[];

  /** Undefined if the grid is not meant for this system. */
  static of(grid: CorrectionGrid, { datum, projection }: CrsDefinition, epsg: Epsg): GridShift | undefined {
    const { ellipsoid } = projection;
    const name = grid.fileName.replace(/^.*[\\/]|\.gz$/gis, '');
    const listed = datum?.grids ?? [];
    const named = listed.filter(({ files }) => files.some((file) => plainName(file) === plainName(name)));
    // Several datums of one place may share an ellipsoid, and lie only a metre apart. LV95 must not get LV03's grid.
    const mayNeedGrid =
      listed.length > 0
        ? named.length > 0 || !epsg.listsGridFile(name)
        : !isGlobal(ellipsoid) && !datum?.helmerts.some(({ accuracy }) => accuracy < GOOD_ENOUGH);
    const [fitsFrom, fitsTo] = [grid.from, grid.to].map((end) => isSameEllipsoid(end.ellipsoid, ellipsoid));
    const isReversed =
      fitsTo &&
      isGlobal(grid.from.ellipsoid) &&
      (!fitsFrom || (named.at(0)?.isReversed ?? /^(ETR|WGS)/i.test(grid.from.name)));
    if (!mayNeedGrid || !(fitsFrom || isReversed)) return undefined;
    const forward: Shift = (place) => {
      const [east, north] = grid.shiftAt(place) ?? [NaN, NaN];
      return [place[0] + east, place[1] + north];
    };
    return new GridShift(grid.fileName, isReversed ? (place) => undone(forward, place) : forward, named, listed, epsg);
  }

  private constructor(fileName: string, shift: Shift, named: ListedGrid[], listed: ListedGrid[], epsg: Epsg) {
    this.fileName = fileName;
    this.shift = shift;
    this.named = named;
    this.listed = listed;
    this.epsg = epsg;
  }

  /** Undefined outside the grid. */
  toWgs84(place: Pair, estimate: () => Estimate | undefined): Pair | undefined {
    const shifted = this.shift(place);
    if (Number.isNaN(shifted[0])) return undefined;
    if (this.onward === undefined) this.onward = this.chooseOnward(shifted, estimate());
    return this.onward?.shift(shifted);
  }

  /** Headers do not reliably name a grid's target. The right one is that which ends near the Helmert shift. */
  private chooseOnward(shifted: Pair, estimate: Estimate | undefined): Onward | null {
    const options: Onward[] = [
      ...this.named.map((grid) => {
        const onward = onwardFrom(this.epsg, grid, shifted);
        return { ...onward, accuracy: Math.hypot(grid.accuracy, onward.ownAccuracy) };
      }),
      ...this.listed.filter(({ area }) => isInside(area, shifted)).map((grid) => onwardFrom(this.epsg, grid, shifted)),
      { shift: NO_SHIFT, ownAccuracy: 0 },
    ];
    const isNear = ({ shift }: Onward): boolean =>
      !estimate || distanceBetween(...shift(shifted), ...estimate.place) <= LARGEST_CORRECTION + 2 * estimate.accuracy;
    return options.find(isNear) ?? null;
  }
}
