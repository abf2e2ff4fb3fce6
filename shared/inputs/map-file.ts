import { readMapTable } from './features.ts';
import type { FeatureFormat } from './format-settings.ts';
import { readGeoJson } from './geojson.ts';
import type { TableReading } from './table.ts';
import { extensionOf } from './text.ts';
import type { InputFile, MapFileContent } from './types.ts';

export async function readMapFile(
  file: InputFile,
  { mapCrs, features }: { mapCrs: string; features: FeatureFormat },
): Promise<MapFileContent & { reading?: TableReading }> {
  const extension = extensionOf(file.name);
  if (extension === 'geojson' || extension === 'json') return readGeoJson(file, mapCrs);
  if (extension !== 'xml' && extension !== 'landxml') return readMapTable(file, mapCrs, features);
  const { readLandXml } = await import('../landxml/read.ts');
  return readLandXml(file, { mapCrs });
}
