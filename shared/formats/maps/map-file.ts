import { unknownColumn } from '../../base/columns.ts';
import { InputError } from '../../base/errors.ts';
import { curvatureOf } from '../../model/edge.ts';
import { columnsIn } from '../../model/format-settings.ts';
import type { FeaturePoints, MapFileContent } from '../../model/map-content.ts';
import type { MapSettings } from '../../model/map-settings.ts';
import { hasPlace, PLACE_FIELDS, placesOf } from '../coordinates/place.ts';
import type { InputFile } from '../files/input-file.ts';
import { DIRECTION_FIELD, directionOf, EDGE_FIELD } from '../runs/route.ts';
import type { Field } from '../tables/fields.ts';
import { readTable } from '../tables/table.ts';
import { readGeoJson } from './geojson.ts';

const FIELDS: Field[] = [
  EDGE_FIELD,
  DIRECTION_FIELD,
  ...PLACE_FIELDS,
  { name: 'balise_id', kind: 'text' },
  { name: 'position', kind: 'length' },
  { name: 'cant', kind: 'cant', aliases: 'superelevation' },
  { name: 'gradient', kind: 'gradient' },
  { name: 'radius', kind: 'length' },
  { name: 'azimuth', kind: 'angle' },
];

export async function readMapFile(
  file: InputFile,
  { mapCrs, mapCrsOverrides = {}, cantShifts, features: format }: MapSettings,
): Promise<MapFileContent> {
  const override = overrideFor(file.name, mapCrsOverrides);
  if (/json(\.gz)?$/i.test(file.name)) return readGeoJson(file, mapCrs, override);
  if (/xml(\.gz)?$/i.test(file.name))
    return (await import('../alignments/landxml.ts')).readLandXml(file, { mapCrs, override, cantShifts });
  const table = await readTable(file, {
    fields: FIELDS,
    columns: columnsIn(format),
    lacks: (has) => (!has('edge_id') ? 'edge_id' : has('position') || hasPlace(has) ? undefined : 'position'),
  });
  const { numbers, texts, length, lines } = table;
  const {
    longitude,
    latitude,
    crs,
    warnings: placeWarnings,
  } = await placesOf(table, override ?? format.crs, file.name);
  const warnings = [...table.warnings, ...placeWarnings];
  const position = numbers.position ?? unknownColumn(length);
  const ids = texts.edge_id ?? [];
  const bad = ids.findIndex(
    (id, i) => id === '' || (Number.isNaN(position[i]) && Number.isNaN(longitude[i] + latitude[i])),
  );
  if (bad >= 0)
    throw new InputError(file.name, 'The row has no edge_id or no position. Mend or delete it.', lines[bad]);
  if (texts.balise_id) {
    const balises = texts.balise_id.map((id, i) => ({
      id,
      edgeId: ids[i],
      position: position[i],
      longitude: longitude[i],
      latitude: latitude[i],
      nominal: directionOf(texts.direction?.[i], file.name, lines[i]),
    }));
    return { balises, warnings };
  }
  const { azimuth, cant, easting, northing } = numbers;
  if (format.gridAzimuth && azimuth) {
    if (!easting || !northing || crs.isGeographic) {
      throw new InputError(
        file.name,
        'To turn grid azimuths to true north, it needs easting and northing columns, and features.crs in settings.json.',
      );
    }
    azimuth.forEach((value, i) => (azimuth[i] = value + crs.convergence(easting[i], northing[i])));
  }
  const isWithin = (values: Float64Array | undefined, limit: number): boolean =>
    values !== undefined &&
    values.some((value) => Math.abs(value) > 0) &&
    !values.some((value) => Math.abs(value) > limit);
  if (isWithin(cant, 0.3))
    warnings.push(`${file.name}: the cant looks like metres, not mm. If so, set features.columns.cant.unit to "m".`);
  if (isWithin(azimuth, 2 * Math.PI))
    warnings.push(`${file.name}: the azimuth may be in radians. If so, set features.columns.azimuth.unit to "rad".`);
  if (!(cant ?? azimuth ?? numbers.gradient ?? numbers.radius))
    warnings.push(`${file.name} has no column for cant, gradient, radius or azimuth.`);
  const values = {
    cant: numbers.cant,
    gradient: numbers.gradient,
    azimuth: numbers.azimuth,
    curvature: numbers.radius?.map(curvatureOf),
  };
  return { features: { length, ...numberEdges(ids), position, longitude, latitude, values }, warnings };
}

/** A key is a file's name, with as many of its folders as it takes. The longest that fits wins. */
function overrideFor(fileName: string, overrides: Record<string, string>): string | undefined {
  const path = `/${fileName.normalize().replaceAll('\\', '/')}`;
  const keys = Object.keys(overrides).filter((key) => path.endsWith(`/${key.normalize()}`));
  return overrides[keys.sort((a, b) => b.length - a.length)[0]];
}

function numberEdges(ids: string[]): Pick<FeaturePoints, 'edgeIds' | 'edge'> {
  const numbers = new Map<string, number>();
  const edge = new Int32Array(ids.length);
  for (let row = 0; row < ids.length; row++) {
    if (row > 0 && ids[row] === ids[row - 1]) edge[row] = edge[row - 1];
    else numbers.set(ids[row], (edge[row] = numbers.get(ids[row]) ?? numbers.size));
  }
  return { edgeIds: [...numbers.keys()], edge };
}
