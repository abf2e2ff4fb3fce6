import { unknownColumn } from '../../base/columns.ts';
import { InputError } from '../../base/errors.ts';
import { curvatureOf } from '../../model/edge.ts';
import { columnsIn } from '../../model/format-settings.ts';
import type { FeaturePoints, MapFileContent } from '../../model/map-content.ts';
import { HIGHEST_CANT } from '../alignments/cant.ts';
import { hasPlace, PLACE_FIELDS, placesOf } from '../coordinates/place.ts';
import type { InputFile } from '../files/input-file.ts';
import { byteChunks } from '../files/text.ts';
import { DIRECTION_FIELD, directionOf, EDGE_FIELD } from '../runs/route.ts';
import type { Field } from '../tables/fields.ts';
import { readTable } from '../tables/table.ts';
import type { MapReading } from './lines/reading.ts';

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

/** Bytes, unpacked. The ids of the rows are kept as text, so the rows alone do not bound the memory. */
const LARGEST_TABLE = 512 * 2 ** 20;

/** A table of features or of balises. */
export async function readMapTable(
  file: InputFile,
  { settings, override, budget, shifts }: MapReading,
): Promise<MapFileContent> {
  const format = settings.features;
  budget.require(file.name, { rows: await countLines(file) });
  const table = await readTable(file, {
    fields: FIELDS,
    columns: columnsIn(format),
    lacks: (has) => (!has('edge_id') ? 'edge_id' : has('position') || hasPlace(has) ? undefined : 'position'),
  });
  const { numbers, texts, length, lines } = table;
  budget.spend(file.name, texts.balise_id ? { records: length } : { rows: length });
  const places = await placesOf(table, override ?? format.crs, file.name, shifts);
  const { longitude, latitude, crs } = places;
  const placement = numbers.easting || numbers.latitude ? places.placement : undefined;
  const warnings = [...table.warnings, ...places.warnings];
  const position = numbers.position ?? unknownColumn(length);
  const ids = texts.edge_id ?? [];
  const bad = ids.findIndex(
    (id, i) => id === '' || !Number.isFinite(Number.isNaN(position[i]) ? longitude[i] + latitude[i] : position[i]),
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
    return { balises, placement, warnings };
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
  if (isWithin(cant, HIGHEST_CANT / 1000))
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
  const numbered = numberEdges(ids, () => budget.spend(file.name, { records: 1 }));
  return { features: { length, ...numbered, position, longitude, latitude, values }, placement, warnings };
}

/**
 * Lines may end in LF, CR or both.
 * They are counted first, so that too long a table is refused before it takes memory.
 */
async function countLines(file: InputFile): Promise<number> {
  const counts = [0, 0];
  for await (const chunk of byteChunks(file, LARGEST_TABLE)) {
    [10, 13].forEach((ending, i) => {
      for (let at = chunk.indexOf(ending); at >= 0; at = chunk.indexOf(ending, at + 1)) counts[i]++;
    });
  }
  return Math.max(...counts);
}

function numberEdges(ids: string[], onNewId: () => void): Pick<FeaturePoints, 'edgeIds' | 'edge'> {
  const numbers = new Map<string, number>();
  const edge = new Int32Array(ids.length);
  for (let row = 0; row < ids.length; row++) {
    if (row > 0 && ids[row] === ids[row - 1]) edge[row] = edge[row - 1];
    else {
      if (!numbers.has(ids[row])) onNewId();
      edge[row] = numbers.get(ids[row]) ?? numbers.size;
      numbers.set(ids[row], edge[row]);
    }
  }
  return { edgeIds: [...numbers.keys()], edge };
}
