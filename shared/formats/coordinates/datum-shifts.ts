// One map gets one shift for each datum, so that its lines and its files still join. Where it lies decides which.
import { mean } from 'simple-statistics';
import type { InputFile } from '../files/input-file.ts';
import { depthIn, holds, isInside, metresOutside, type Pair, PointSample, sizeOf } from './areas.ts';
import type { Datum, Helmert } from './epsg.ts';
import { type CorrectionGrid, isGridFile, readCorrectionGrid } from './ntv2.ts';

/** m. EPSG states 1 m for every shift to WGS84, however good, and a grid before it adds a little. */
export const ABOUT_A_METRE = 1.2;

/** A shift covers a map if its area holds this share of the points. The rest may be stubs beyond a border. */
export const COVERED_SHARE = 0.99;

/** Those whose areas hold the most of the places, or else lie nearest. The best comes first. */
export function fittingHelmerts(helmerts: Helmert[], places: Pair[]): Helmert[] {
  const counts = helmerts.map(({ area }) => places.filter((place) => isInside(area, place)).length);
  const most = Math.max(...counts);
  const distances = helmerts.map(({ area }) => (most > 0 ? 0 : metresOutside(area, places[places.length >> 1])));
  const least = Math.min(...distances);
  const fitting = helmerts.filter((_, i) => counts[i] >= COVERED_SHARE * most && distances[i] === least);

  // Areas are rectangles. That of a sea takes in much land, and that of a country takes in some of its neighbours.
  const depthOf = ({ area }: Helmert): number => mean(places.map((place) => depthIn(area, place)));
  const good = fitting.filter(({ accuracy, isOffshore }) => accuracy <= ABOUT_A_METRE && !isOffshore);
  const isNeighbours = (one: Helmert): boolean =>
    good.includes(one) &&
    good.some((other) => !holds(one.area, other.area) && !holds(other.area, one.area) && depthOf(other) > depthOf(one));
  const neighbours = new Set(fitting.filter(isNeighbours));
  const isMoving = ({ parameters }: Helmert): boolean => parameters.some(Boolean);
  return fitting.sort(
    (a, b) =>
      Number(a.isOffshore) - Number(b.isOffshore) ||
      Number(neighbours.has(a)) - Number(neighbours.has(b)) ||
      a.accuracy - b.accuracy ||
      sizeOf(a.area) - sizeOf(b.area) ||
      Number(isMoving(a)) - Number(isMoving(b)),
  );
}

/** The choice among one datum's shifts. Until all points have been seen, it is that for the first. */
class HelmertChoice {
  private chosen: Helmert | undefined;
  private isFinal = false;
  private readonly helmerts: Helmert[];
  private readonly sample = new PointSample();

  constructor(helmerts: Helmert[]) {
    this.helmerts = helmerts;
  }

  at(place: Pair): Helmert | undefined {
    if (!this.isFinal) this.sample.add(...place);
    return (this.chosen ??= fittingHelmerts(this.helmerts, [place]).at(0));
  }

  /** Returns whether the points call for another shift than they were given. */
  revise(): boolean {
    this.isFinal = true;
    const first = this.chosen;
    if (first) this.chosen = fittingHelmerts(this.helmerts, this.sample.points)[0];
    return this.chosen !== first;
  }
}

/** What the files of one map share: the choices of datum shifts, and the user's correction grids. */
export class DatumShifts {
  /** Only a map can have grids beside it. */
  readonly takesGrids: boolean;
  /** The file names of the grids that have shifted a point. */
  readonly usedGrids = new Set<string>();
  private readonly choices = new Map<number, HelmertChoice>();
  private readonly gridFiles = new Map<string, InputFile>();
  private readonly loaded = new Map<string, Promise<CorrectionGrid>>();

  constructor(mapFiles?: InputFile[]) {
    this.takesGrids = mapFiles !== undefined;
    this.addGridsAmong(mapFiles ?? []);
  }

  addGridsAmong(files: InputFile[]): void {
    for (const file of files) if (isGridFile(file.name)) this.gridFiles.set(file.name, file);
  }

  grid(file: InputFile): Promise<CorrectionGrid> {
    if (!this.loaded.has(file.name)) this.loaded.set(file.name, readCorrectionGrid(file));
    return this.loaded.get(file.name) as Promise<CorrectionGrid>;
  }

  /** The finest first. */
  async grids(): Promise<CorrectionGrid[]> {
    const grids: CorrectionGrid[] = [];
    for (const file of this.gridFiles.values()) grids.push(await this.grid(file));
    return grids.sort((a, b) => a.spacing - b.spacing);
  }

  choiceFor({ code, helmerts }: Datum): HelmertChoice {
    if (!this.choices.has(code)) this.choices.set(code, new HelmertChoice(helmerts));
    return this.choices.get(code) as HelmertChoice;
  }

  /** Readers stream, so where a map lies is known only at its end. If that changes a choice, it is read again. */
  async settle<Result>(read: () => Promise<Result>): Promise<Result> {
    // The first result is gone before the second reading takes memory.
    const kept = await read().then((result) => (this.revise() ? undefined : { result }));
    return kept ? kept.result : read();
  }

  private revise(): boolean {
    return [...this.choices.values()].map((choice) => choice.revise()).includes(true);
  }
}
