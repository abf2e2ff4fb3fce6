import type { Warned } from '../../../base/errors.ts';
import { epsgCodeOfWkt } from '../../coordinates/well-known-text.ts';
import type { DesignSettings } from '../alignment.ts';
import { placeInGrid, resolveGrid } from '../grid.ts';
import type { ToWgs84 } from '../trace.ts';
import type { XmlElement } from './element.ts';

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
