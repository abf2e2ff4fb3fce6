// Takes one file's points to WGS84, and keeps what is needed to say how well.
import { InputError } from '../../base/errors.ts';
import { type Pair, PointSample } from './areas.ts';
import type { DatumShifts } from './datum-shifts.ts';
import type { CrsDefinition } from './definition.ts';
import { Epsg, type Helmert, isGlobal } from './epsg.ts';
import { type Estimate, GridShift, undone } from './grid-shift.ts';
import { helmertShift, NO_SHIFT, type Shift } from './projection.ts';

/** m. It is assumed for a file's own shift, only to tell whether a grid is of the same datum. */
const OWN_SHIFT_ACCURACY = 10;

/** A grid of the user's comes first, then the definition's own shift, and then EPSG's for the place. */
export class Transformation {
  readonly definition: CrsDefinition;
  readonly epsg: Epsg;
  readonly shifts: DatumShifts;
  /** Of the x and y that were converted. */
  readonly sample = new PointSample();
  readonly usedGrids = new Set<GridShift>();
  /** How many points no grid has shifted. */
  withoutGrid = 0;
  /** EPSG's choice for this map. */
  helmert: Helmert | undefined;
  private readonly fileName: string;
  private readonly grids: GridShift[];
  private readonly choice: ReturnType<DatumShifts['choiceFor']> | undefined;
  private shift: Shift | undefined;

  static async of(definition: CrsDefinition, shifts: DatumShifts, fileName: string): Promise<Transformation> {
    const { projection, datum } = definition;
    const epsg = await Epsg.load();
    const mayHaveGrid = !isGlobal(projection.ellipsoid) || datum?.grids.length;
    const grids = (mayHaveGrid ? await shifts.grids() : []).flatMap(
      (grid) => GridShift.of(grid, definition, epsg) ?? [],
    );
    return new Transformation(definition, epsg, shifts, grids, fileName);
  }

  private constructor(
    definition: CrsDefinition,
    epsg: Epsg,
    shifts: DatumShifts,
    grids: GridShift[],
    fileName: string,
  ) {
    const { projection, datum, ownShift } = definition;
    this.definition = definition;
    this.epsg = epsg;
    this.shifts = shifts;
    this.grids = grids;
    this.fileName = fileName;
    this.choice = datum?.helmerts.length ? shifts.choiceFor(datum) : undefined;
    if (ownShift) this.shift = helmertShift(ownShift, projection.ellipsoid);
    else if (!this.choice && isGlobal(projection.ellipsoid)) this.shift = NO_SHIFT;
    if (!this.shift && !this.choice && grids.length === 0) throw this.noShift();
  }

  toWgs84(x: number, y: number): Pair {
    const place = this.definition.projection.toDegrees(x, y);
    if (!(Math.abs(place[1]) <= 90 && Number.isFinite(place[0]))) return [NaN, NaN];
    this.sample.add(x, y);
    return this.shifted(place);
  }

  fromWgs84(longitude: number, latitude: number): Pair {
    if (!Number.isFinite(longitude + latitude)) return [NaN, NaN];
    return this.definition.projection.fromDegrees(...undone((place) => this.shifted(place), [longitude, latitude]));
  }

  private shifted(place: Pair): Pair {
    this.helmert = this.choice?.at(place);
    if (this.helmert) this.shift ??= helmertShift(this.helmert.parameters, this.definition.projection.ellipsoid);
    for (const grid of this.grids) {
      const shifted = grid.toWgs84(place, () => this.estimateAt(place));
      if (!shifted) continue;
      this.usedGrids.add(grid);
      this.shifts.usedGrids.add(grid.fileName);
      return shifted;
    }
    if (!this.shift) throw this.noShift();
    this.withoutGrid++;
    return this.shift(place);
  }

  private estimateAt(place: Pair): Estimate | undefined {
    const { helmert, definition } = this;
    if (helmert) {
      const shift = helmertShift(helmert.parameters, definition.projection.ellipsoid);
      return { place: shift(place), accuracy: helmert.accuracy };
    }
    return definition.ownShift && this.shift && { place: this.shift(place), accuracy: OWN_SHIFT_ACCURACY };
  }

  private noShift(): InputError {
    const grid = this.shifts.takesGrids ? ' Or put an NTv2 grid that covers it beside the map.' : '';
    const where = this.shifts.takesGrids ? ', under mapCrsOverrides in settings.json' : '';
    return new InputError(
      this.fileName,
      `The coordinate system is ${this.definition.label}, whose datum shift is unknown. Give an EPSG code such as EPSG:2056, or a PROJ string with +towgs84${where}.${grid}`,
    );
  }
}
