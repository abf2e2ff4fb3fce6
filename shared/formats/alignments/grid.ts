import { resolveCrs } from '../coordinates/crs.ts';
import type { Warned } from '../../base/errors.ts';
import type { XmlElement } from './element.ts';
import type { ToWgs84 } from './trace.ts';
import type { Units } from './units.ts';

/** `override`, or else the file's own grid if it gives an EPSG code, or else `mapCrs`. */
export async function gridOf(
  root: XmlElement,
  { mapCrs, override }: { mapCrs: string; override?: string },
  units: Units,
): Promise<{ toWgs84: ToWgs84 } & Warned> {
  const system = root.first('CoordinateSystem');
  const own = system && epsgCodeOf(system);
  const stated = override ?? (own ? `EPSG:${own}` : undefined);
  const code = stated ?? mapCrs;
  const crs = await resolveCrs(code, root.file);
  if (crs.isGeographic) {
    root.refuse(
      stated
        ? `Alignments need a projected grid, but ${code} is in degrees. Correct the epsgCode of <CoordinateSystem>, or give this file's grid under mapCrsOverrides in settings.json.`
        : 'It gives no EPSG code. Set mapCrs in settings.json to the grid of its coordinates, such as "EPSG:2056".',
    );
  }
  // Files mix up the two feet. Their numbers are the grid's either way, and converting would move them by metres.
  const unit = Math.abs(units.length / crs.metresPerUnit - 1) < 1e-4 ? units.length : crs.metresPerUnit;
  const toWgs84: ToWgs84 = ([east, north]) => {
    const [longitude, latitude] = crs.toWgs84(east / unit, north / unit);
    if (Math.abs(longitude) <= 180 && Math.abs(latitude) < 89) return [longitude, latitude];
    return root.refuse(
      `Easting ${east.toFixed(0)} m and northing ${north.toFixed(0)} m lie outside ${code}. Check the coordinate system and <Units>; mapCrsOverrides in settings.json can give another system.`,
    );
  };
  return { toWgs84, warnings: crs.warnings };
}

function epsgCodeOf({ attributes }: XmlElement): string | undefined {
  // Programs write 0 or nothing for a system without a code.
  const code = attributes.epsgCode?.trim().replace(/^EPSG:*\s*/i, '');
  if (code && code !== '0') return code;
  const names = `${attributes.horizontalCoordinateSystemName} ${attributes.name}`;
  // In well-known text the last authority is that of the whole system.
  const ofWhole = /^\s*PROJC.*(?:AUTHORITY|ID)\["EPSG",\s*"?(\d+)"?\]\s*\]\s*$/s.exec(attributes.ogcWktCode ?? '');
  return (/EPSG[:\s]*(\d+)/i.exec(names) ?? ofWhole)?.[1];
}
