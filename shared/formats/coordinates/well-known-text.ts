// Coordinate systems as a .prj file or a GeoPackage gives them. Esri's form has neither a code nor a datum shift.

/** Grids on datums of their own, by the names that Esri and EPSG give them, in lower-case letters and digits. */
const GRIDS: [RegExp, number | ((zone: number) => number)][] = [
  [/^ch1903(plus)?lv95$/, 2056],
  [/^ch1903lv03$/, 21781],
  [/^(amersfoort)?rdnew$/, 28992],
  [/^(belgelambert1972|(belge1972|bd72)belgianlambert72)$/, 31370],
  [/^(osgb(19)?36)?britishnationalgrid$/, 27700],
  [/^dhdn3degree(?:gauss(?:kruger)?|gk)zone([2-5])$/, (zone) => 31464 + zone],
  [/^dbref3degree(?:gauss(?:kruger)?|gk)zone([2-5])(?:en)?$/, (zone) => 5680 + zone],
  [/^mgiaustriagkwest$/, 31254],
  [/^mgiaustriagkcentral$/, 31255],
  [/^mgiaustriagkeast$/, 31256],
  [/^mgiaustriagkm(28|31|34)$/, (meridian) => 31257 + (meridian - 28) / 3],
  [/^mgiaustrialambert$/, 31287],
  [/^sjtskkrovakeastnorth$/, 5514],
  [/^montemarioitaly(?:zone)?([12])$/, (zone) => 3002 + zone],
  [/^ed(?:19)?50utmzone(2[89]|3[0-8])n$/, (zone) => 23000 + zone],
  [/^tm65irishgrid$/, 29902],
  [/^tm75irishgrid$/, 29903],
  [/^(hd72eov|hungarian1972egysegesorszagosvetuleti)$/, 23700],
  [/^(ggrs87)?greekgrid$/, 2100],
  [/^israel(tmgrid|1993israelitmgrid)$/, 2039],
  [/^wgs(19)?84(webmercator(auxiliarysphere)?|pseudomercator)$/, 3857],
];

/** Datums on these ellipsoids are centred on the Earth, and need no shift, but for a few. */
const GLOBAL_ELLIPSOID = /(SPHEROID|ELLIPSOID)\s*\[\s*"[^"]*"\s*,\s*6378137(\.0*)?\s*,\s*298\.2572/i;
const SHIFTED_ALL_THE_SAME = /DATUM\s*\[\s*"[^"]*(GGRS|Greek|Israel)/i;

export const isWkt = (text: string): boolean => /^\s*[A-Z_]+\s*\[/i.test(text);

/** `code` is the EPSG code, where the text or its name tells it. `definition` is the text, if its datum is known. */
export function readWkt(text: string): { name: string; code?: string; definition?: string } {
  const name = /"([^"]{0,200})/.exec(text)?.[1] ?? '';
  const isPlaced = /TOWGS84/i.test(text) || (GLOBAL_ELLIPSOID.test(text) && !SHIFTED_ALL_THE_SAME.test(text));
  // A compound system names its grid inside.
  const grid = /PROJC(?:RS|S)\s*\[\s*"([^"]*)/i.exec(text)?.[1] ?? '';
  const code = epsgCodeOfWkt(text) ?? codeOfGrid(grid.toLowerCase().replace(/[^a-z\d]/g, ''));
  return { name, code, definition: isPlaced ? text.trim() : undefined };
}

/** The last authority is that of the whole system. */
export function epsgCodeOfWkt(text: string): string | undefined {
  return /(?:AUTHORITY|ID)\["EPSG",\s*"?(\d+)"?\]\s*\]\s*$/.exec(text)?.[1];
}

function codeOfGrid(name: string): string | undefined {
  for (const [pattern, code] of GRIDS) {
    const match = pattern.exec(name);
    if (match) return String(typeof code === 'number' ? code : code(Number(match[1])));
  }
  return undefined;
}
