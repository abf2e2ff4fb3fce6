import * as z from 'zod';
import type { NetRelation } from '../../../model/edge.ts';
import type { MapFileContent } from '../../../model/map-content.ts';
import type { InputFile } from '../../files/input-file.ts';
import { featureRefusal, layerCrs, LineLayer, LONGEST_ID } from '../lines/line-layer.ts';
import type { MapReading } from '../lines/reading.ts';
import { type Feature, forEachFeature, lineOf, mayMention, nameSchema } from './features.ts';

const end = z.coerce.number().pipe(z.literal([0, 1]));
const edgeId = nameSchema.refine(({ length }) => length <= LONGEST_ID);
const relationSchema = z.object({
  netelementA: edgeId,
  netelementB: edgeId,
  positionOnA: end,
  positionOnB: end,
  navigability: z.string(),
});
const NAVIGABILITY = new Map<string, NetRelation['navigability']>([
  ['both', 'both'],
  ['ab', 'AB'],
  ['ba', 'BA'],
]);

export async function readGeoJson(file: InputFile, reading: MapReading): Promise<MapFileContent> {
  // The coordinate system may follow the features, so a first pass looks for it, and for OpenStreetMap's tags.
  let mentionsRailway = false;
  const firstPass = (): Promise<string | undefined> =>
    forEachFeature(
      file,
      () => (mentionsRailway = true),
      (text) => !mentionsRailway && /"railway\\?"/.test(text),
    );
  const stated = (await mayMention(file, ['"crs"', '"railway'])) ? await firstPass() : undefined;
  const crs = await layerCrs(file.name, stated, reading);
  if (mentionsRailway) {
    const { isOsmExport, readOsmGeoJson } = await import('./osm-export.ts');
    if (await isOsmExport(file, reading.settings.edges?.idProperty)) return readOsmGeoJson(file, crs, reading);
  }

  const layer = new LineLayer(file.name, 'GeoJSON', crs, reading);
  const relations: NetRelation[] = [];
  await forEachFeature(file, (feature) => {
    const { id, number, properties, geometry } = feature;
    if (properties.type === 'netrelation') {
      reading.budget.spend(file.name, { records: 1 });
      relations.push(relationOf(file.name, feature));
    }
    if (geometry?.geometries && JSON.stringify(geometry.geometries).includes('LineString"'))
      layer.passOverCollection(id ?? `feature ${number}`);
    const line = lineOf(file.name, feature);
    if (line) layer.add(line);
  });
  return { ...layer.finish(relations.length > 0), relations };
}

function relationOf(fileName: string, feature: Feature): NetRelation {
  const { data } = relationSchema.safeParse(feature.properties);
  const problem = 'is an incomplete netrelation. Give netelementA and B, positionOnA and B, and navigability.';
  if (!data) throw featureRefusal(fileName, feature, problem);
  const navigability = NAVIGABILITY.get(data.navigability.toLowerCase()) ?? 'none';
  return { a: data.netelementA, aEnd: data.positionOnA, b: data.netelementB, bEnd: data.positionOnB, navigability };
}
