import type { Warned } from '../../base/errors.ts';
import { type Crs, resolveCrs } from '../coordinates/crs.ts';
import { epsgCodeOfWkt } from '../coordinates/well-known-text.ts';
import type { DesignSettings } from './alignment.ts';
import type { Source, XmlElement } from './element.ts';
import type { ToWgs84 } from './trace.ts';

export type Grid = Crs & { code: string };

/** The override, or else the file's `own` grid, or else `mapCrs`. */
export async function resolveGrid(source: Source, own: string | undefined, settings: DesignSettings): Promise<Grid> {
  const stated = settings.override ?? own;
  const code = stated ?? settings.mapCrs;
  const crs = await resolveCrs(code, source.file);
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
  const unit = Math.abs(fileUnit / grid.metresPerUnit - 1) < 1e-4 ? fileUnit : grid.metresPerUnit;
  return ([east, north]) => {
    const [longitude, latitude] = grid.toWgs84(east / unit, north / unit);
    if (Math.abs(longitude) <= 180 && Math.abs(latitude) < 89) return [longitude, latitude];
    return source.refuse(
      `Easting ${east.toFixed(0)} m and northing ${north.toFixed(0)} m lie outside ${grid.code}. Check the file's coordinate system and units; mapCrsOverrides in settings.json can give another system.`,
    );
  };
}

/** The grid of a LandXML file. */
export async function gridOf(
  root: XmlElement,
  settings: DesignSettings,
  unit: number,
): Promise<{ toWgs84: ToWgs84 } & Warned> {
  const system = root.first('CoordinateSystem');
  const own = system && epsgCodeOf(system);
  const grid = await resolveGrid(root, own ? `EPSG:${own}` : undefined, settings);
  return { toWgs84: placeInGrid(root, grid, unit), warnings: grid.warnings };
}

function epsgCodeOf({ attributes }: XmlElement): string | undefined {
  // Programs write 0 or nothing for a system without a code.
  const code = attributes.epsgCode?.trim().replace(/^EPSG:*\s*/i, '');
  if (code && code !== '0') return code;
  const names = `${attributes.horizontalCoordinateSystemName} ${attributes.name}`;
  const { ogcWktCode = '' } = attributes;
  return /EPSG[:\s]*(\d+)/i.exec(names)?.[1] ?? (/^\s*PROJC/.test(ogcWktCode) ? epsgCodeOfWkt(ogcWktCode) : undefined);
}
