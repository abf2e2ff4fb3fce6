// RTKLIB's solution files are tables, with a header and coordinates of their own kind.
import { InputError } from '../../../base/errors.ts';
import { RADIANS_PER_DEGREE } from '../../../base/geometry/angles.ts';
import { fixCodeOf } from '../../../model/fix-kinds.ts';
import type { InputFile } from '../../files/input-file.ts';
import { decodeText, forEachLine } from '../../files/text.ts';
import { BLANK } from '../../tables/cells.ts';
import type { Field, Table, TableSpec } from '../../tables/fields.ts';
import { LineReader } from '../../tables/lines.ts';
import { parseDms } from '../../tables/numbers.ts';
import { FIX_NUMBERS } from './fix-codes.ts';
import { inversionsIn, settingName } from './point-log.ts';
import { RTKLIB_HEADER, RTKLIB_ROW } from './signatures.ts';

const PLAIN_HEADER = '% time latitude(deg) longitude(deg) height(m) Q ns sdn sde sdu sdne sdeu sdun age ratio';

/** The names of the three coordinates, by the first. They are bound as they stand, and converted afterwards. */
const CARTESIAN: Record<string, string[] | undefined> = {
  'x-ecef(m)': ['x-ecef', 'y-ecef', 'z-ecef'],
  'e-baseline(m)': ['e-baseline', 'n-baseline', 'u-baseline'],
};
const COORDINATES = ['longitude', 'latitude', 'height'];

const QUALITY: Field = { name: 'fix_kind', kind: 'number', aliases: 'Q' };
const VELOCITIES = ['vn', 've', 'vx', 'vy', 'vz'].map((name): Field => ({ name, kind: 'speed' }));

/** The tolerance covers the Earth's flattening and any height. A point beyond it is a placeholder, such as 0, 0, 0. */
const EARTH_RADIUS = { metres: 6.37e6, tolerance: 1e5 };

type Vector = [number, number, number];

/** What the lines above the rows say. */
interface SolutionLayout {
  /** The time scale and the first coordinate. Files that were joined must agree on these, and on the base. */
  form: string;
  coordinates: string;
  separator: string;
}

export async function readRtklib(file: InputFile, spec: TableSpec): Promise<Table> {
  const refusal = (problem: string, line?: number): InputError => new InputError(file.name, problem, line);
  let layout: SolutionLayout | undefined;
  let reader: LineReader | undefined;
  let base: string | undefined;
  const add = (text: string, line: number, isEnded = true): void => {
    const bytes = Buffer.from(text.replaceAll(layout?.separator ?? ' ', ' ').replaceAll('\t', ' '));
    reader?.add(bytes, 0, bytes.length, line, isEnded);
  };
  const start = (found: SolutionLayout, header: string, line: number): void => {
    layout = found;
    reader = new LineReader(file, specFor(header, found.coordinates, spec), BLANK);
    add(header.trim().replace('%', '% ').replaceAll(`(d'")`, '(dms)'), line);
  };
  const holes = await forEachLine(file, (bytes, from, to, line, isEnded) => {
    const text = decodeText(bytes.subarray(from, to));
    if (!/^ *%/.test(text)) {
      if (!layout && RTKLIB_ROW.test(text)) {
        if (!spec.time?.timeScale) {
          throw refusal(
            `It is an RTKLIB solution without its header, so its time scale is unknown. Set ${settingName(spec, 'timeScale')} to "gps", which is RTKLIB's default, or to "utc".`,
          );
        }
        const more = text.trim().split(/ +/).length - PLAIN_HEADER.split(' ').length;
        start({ form: '', coordinates: '', separator: ' ' }, PLAIN_HEADER + ' other'.repeat(Math.max(0, more)), line);
      }
      return add(text, line, isEnded);
    }
    if (/lat\/lon\/height=Tokyo/.test(text))
      throw refusal("It is in the Tokyo datum. Set RTKLIB's output to WGS84, and process it again.", line);
    const [, scale, coordinates, separator] = RTKLIB_HEADER.exec(text) ?? [];
    const ownBase = /^ *%\s*ref\s+pos\s*:(.*)/.exec(text)?.[1];
    const form = `${scale} ${coordinates}`;
    const isOtherBase = ownBase && ownBase !== base && layout?.coordinates === 'e-baseline(m)';
    if ((scale && layout && form !== layout.form) || isOtherBase)
      throw refusal('It joins solutions with different time scales, coordinates or bases. Split it here.', line);
    base = ownBase ?? base;
    if (scale && !layout) start({ form, coordinates, separator }, text, line);
  });
  if (!reader || !layout) throw refusal('It has no header of an RTKLIB solution. Export it again.');

  const table = reader.finish(holes);
  const { numbers } = table;
  const [longitude, latitude, height] = COORDINATES.map((name) => numbers[name]);
  if (!longitude || !latitude) throw refusal('It has no coordinates. Export it again.');
  if (CARTESIAN[layout.coordinates]) {
    if (!height) throw refusal('It has no third coordinate. Export it again.');
    const origin = layout.coordinates === 'x-ecef(m)' ? undefined : originIn(base ?? '');
    if (origin?.some(Number.isNaN)) {
      throw refusal(
        'It gives baselines, and no "ref pos" of their base. Set RTKLIB\'s solution format to latitude, longitude and height.',
      );
    }
    await toGeodetic([longitude, latitude, height], origin);
  }
  numbers.fix_kind?.forEach((quality, row, codes) => {
    const kind = FIX_NUMBERS.rtklib[quality];
    if (kind === 'no-fix') latitude[row] = NaN;
    codes[row] = fixCodeOf(kind);
  });
  if (spec.takesGnssSpeed) numbers.speed ??= groundSpeeds(numbers, longitude, latitude);
  return { ...table, format: 'RTKLIB', isWgs84: true };
}

function specFor(header: string, coordinates: string, spec: TableSpec): TableSpec {
  // A setting is about this file if it names one of its columns.
  const named = Object.entries(spec.columns ?? {}).filter(
    ([name, format]) => name !== QUALITY.name && format?.name && !format.isOptional && header.includes(format.name),
  );
  const cartesian = CARTESIAN[coordinates]?.map((name, i) => [COORDINATES[i], { name }]) ?? [];
  // "ns" counts satellites, and is no hemisphere.
  const fields = spec.fields.filter(
    ({ name, resembles }) => !resembles && ![...COORDINATES, QUALITY.name].includes(name),
  );
  const places = COORDINATES.map((name): Field => ({
    name,
    kind: name === 'height' || cartesian.length > 0 ? 'length' : 'angle',
  }));
  return {
    ...spec,
    fields: [...places, ...fields, QUALITY, ...(spec.takesGnssSpeed ? VELOCITIES : [])],
    columns: { ...inversionsIn(spec), ...Object.fromEntries([...named, ...cartesian]) },
  };
}

/** Longitude, latitude and height, from degrees or from degrees, minutes and seconds. */
function originIn(text: string): Vector {
  const parts = text.match(/-?[\d.]+/g) ?? [];
  const size = parts.length === 7 ? 3 : 1;
  const angle = (at: number): number => parseDms(parts.slice(at, at + size).join(' '));
  const isGeodetic = parts.length === 2 * size + 1 && Math.abs(angle(0)) <= 90;
  return isGeodetic ? [angle(size), angle(0), Number(parts.at(-1))] : [NaN, NaN, NaN];
}

/** The directions east, north and up at a place, in Earth-centred coordinates. */
function axesAt(longitude: number, latitude: number): Vector[] {
  const [lambda, phi] = [longitude * RADIANS_PER_DEGREE, latitude * RADIANS_PER_DEGREE];
  return [
    [-Math.sin(lambda), Math.cos(lambda), 0],
    [-Math.sin(phi) * Math.cos(lambda), -Math.sin(phi) * Math.sin(lambda), Math.cos(phi)],
    [Math.cos(phi) * Math.cos(lambda), Math.cos(phi) * Math.sin(lambda), Math.sin(phi)],
  ];
}

/** Converts in place: Earth-centred coordinates, or with an `origin` metres east, north and up from it. */
async function toGeodetic(columns: Float64Array[], origin: Vector | undefined): Promise<void> {
  const { default: proj4 } = await import('proj4');
  const converter = proj4('+proj=geocent +datum=WGS84', 'EPSG:4326');
  const centre = origin && converter.inverse<Vector>([...origin]);
  const [east, north, up] = origin ? axesAt(origin[0], origin[1]) : [];
  for (let row = 0; row < columns[0].length; row++) {
    const [a, b, c] = columns.map((column) => column[row]);
    const point = centre ? centre.map((value, i) => value + a * east[i] + b * north[i] + c * up[i]) : [a, b, c];
    const isOnEarth = Math.abs(Math.hypot(...point) - EARTH_RADIUS.metres) < EARTH_RADIUS.tolerance;
    const place = isOnEarth ? converter.forward(point) : [NaN, NaN, NaN];
    columns.forEach((column, i) => (column[row] = place[i]));
  }
}

function groundSpeeds(
  { vn, ve, vx, vy, vz }: Table['numbers'],
  longitude: Float64Array,
  latitude: Float64Array,
): Float64Array | undefined {
  if (vn && ve) return vn.map((north, row) => Math.hypot(north, ve[row]));
  if (!vx || !vy || !vz) return undefined;
  return vx.map((_, row) => {
    const [east, north] = axesAt(longitude[row], latitude[row]).map(
      ([x, y, z]) => x * vx[row] + y * vy[row] + z * vz[row],
    );
    return Math.hypot(east, north);
  });
}
