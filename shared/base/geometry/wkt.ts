/** "longitude latitude", to about 1 cm. */
export function wktPoint(longitude: number, latitude: number): string {
  return `${degreesText(longitude)} ${degreesText(latitude)}`;
}

/** Seven decimals. Printing two integers is several times faster than printing a fraction. */
function degreesText(degrees: number): string {
  const units = Math.round(Math.abs(degrees) * 1e7);
  return `${degrees < 0 ? '-' : ''}${Math.floor(units / 1e7)}.${String(1e7 + (units % 1e7)).slice(1)}`;
}

/** The longitude and latitude pairs of one of our line strings or polygons. */
export function wktCoordinates(wkt: string): number[][] {
  return [...wkt.matchAll(/(-?[\d.]+) (-?[\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]);
}
