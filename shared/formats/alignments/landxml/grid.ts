import type { StatedCrs } from '../../coordinates/crs.ts';
import { readWkt } from '../../coordinates/well-known-text.ts';
import type { DesignSettings } from '../alignment.ts';
import type { XmlElement } from './element.ts';

/** The coordinate system that a LandXML file names or defines. */
export function statedGrid(root: XmlElement, { mapCrs }: DesignSettings): StatedCrs | undefined {
  const attributes = root.first('CoordinateSystem')?.attributes ?? {};
  const wkt = /^\s*(PROJC|COMP|BOUND)/.test(attributes.ogcWktCode ?? '') ? attributes.ogcWktCode : undefined;
  // Programs write 0 or nothing for a system without a code.
  const given = attributes.epsgCode?.trim().replace(/^EPSG:*\s*/i, '');
  const names = `${attributes.horizontalCoordinateSystemName} ${attributes.name}`;
  const code = given && given !== '0' ? given : /EPSG[:\s]*(\d+)/i.exec(names)?.[1];
  if (code) return { code: `EPSG:${code}`, wkt };
  // A text with no code does not overrule a grid that the user has set, as in earlier releases.
  return wkt && (readWkt(wkt).code || mapCrs === 'EPSG:4326') ? wkt : undefined;
}
