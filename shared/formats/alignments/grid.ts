import { type Crs, resolveCrs, type StatedCrs } from '../coordinates/crs.ts';
import type { DesignSettings } from './alignment.ts';
import type { Source } from './source.ts';
import type { ToWgs84 } from './trace.ts';

/** Units that differ by less than this share are the international and the US survey foot. */
const SAME_FOOT = 1e-4;

/** No railway lies nearer to a pole (°), so a point there comes from a wrong grid. */
const HIGHEST_LATITUDE = 89;

export type Grid = Crs & { code: string };

/** The override, or else the file's `own` grid, or else `mapCrs`. */
export async function resolveGrid(source: Source, own: StatedCrs | undefined, settings: DesignSettings): Promise<Grid> {
  const stated = settings.override ?? own;
  const system = stated ?? settings.mapCrs;
  const code = typeof system === 'string' ? system : system.code;
  const crs = await resolveCrs(system, source.file, settings.shifts);
  if (crs.isGeographic) {
    source.refuse(
      stated
        ? `Alignments need a projected grid, but ${code} is in degrees. Correct the file's EPSG code, or give its grid under mapCrsOverrides in settings.json.`
        : 'It gives no EPSG code. Set mapCrs in settings.json to the grid of its coordinates, such as "EPSG:2056".',
    );
  }
  return { ...crs, code };
}

/** Takes metres in the grid, which the file has written in a unit of `fileUnit` metres. */
export function placeInGrid(source: Source, grid: Grid, fileUnit: number): ToWgs84 {
  // Files mix up the two feet. Their numbers are the grid's either way, and converting would move them by metres.
  const unit = Math.abs(fileUnit / grid.metresPerUnit - 1) < SAME_FOOT ? fileUnit : grid.metresPerUnit;
  return ([east, north]) => {
    // Where a system has its southing first, the westing is still the easting's counterpart. Else the plan is mirrored.
    const [x, y] = grid.axes === 'sw' ? [north, east] : [east, north];
    const [longitude, latitude] = grid.toWgs84(x / unit, y / unit);
    if (Math.abs(longitude) <= 180 && Math.abs(latitude) < HIGHEST_LATITUDE) return [longitude, latitude];
    return source.refuse(
      `Easting ${east.toFixed(0)} m and northing ${north.toFixed(0)} m lie outside ${grid.code}. Check the file's coordinate system and units; mapCrsOverrides in settings.json can give another system.`,
    );
  };
}
