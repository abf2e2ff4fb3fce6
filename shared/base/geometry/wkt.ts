/** "longitude latitude", to about 1 cm. */
export function wktPoint(longitude: number, latitude: number): string {
  return `${degreesText(longitude)} ${degreesText(latitude)}`;
}

/** Seven decimals. Printing two integers is several times faster than printing a fraction. */
function degreesText(degrees: number): string {
  const units = Math.round(Math.abs(degrees) * 1e7);
  return `${degrees < 0 ? '-' : ''}${Math.floor(units / 1e7)}.${String(1e7 + (units % 1e7)).slice(1)}`;
}

/** A polygon from one closed ring of longitude and latitude pairs, or a multipolygon from several. */
export function wktPolygons(rings: number[][][]): string {
  const polygons = rings.map((ring) => `((${ring.map(([x, y]) => wktPoint(x, y)).join(', ')}))`);
  return rings.length === 1 ? `POLYGON ${polygons[0]}` : `MULTIPOLYGON (${polygons.join(', ')})`;
}

/** The rings of one of our polygons or multipolygons. */
export function wktRings(wkt: string): number[][][] {
  return wkt.split(')),').map(wktCoordinates);
}

/** The longitude and latitude pairs of one of our line strings or rings. */
export function wktCoordinates(wkt: string): number[][] {
  return [...wkt.matchAll(/(-?[\d.]+) (-?[\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]);
}
