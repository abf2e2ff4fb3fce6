// The files that `railtruth survey` writes. They have the default columns, units and coordinates, whatever
// settings.json says of the user's other maps.
import { basename } from 'node:path';
import * as z from 'zod';
import { edgeSurveySchema, SURVEY_FILES, SURVEY_PROPERTY } from '../../model/edge-survey.ts';
import type { MapFileContent } from '../../model/map-content.ts';
import type { InputFile } from '../files/input-file.ts';
import { recogniseMap } from './recognise.ts';

const propertySchema = edgeSurveySchema.extend({ coarse: z.boolean().optional() });

/** A cache, since each table asks about the track beside it. */
const knownTracks = new WeakMap<InputFile, boolean>();

/** The whole text is searched, since a tool that saves the file again may change its order or its encoding. */
export async function isSurveyedTrack(file: InputFile): Promise<boolean> {
  if (!knownTracks.has(file) && (await recogniseMap(file)) === 'geojson') {
    const { mayMention } = await import('./geojson/features.ts');
    knownTracks.set(file, await mayMention(file, [`"${SURVEY_PROPERTY}"`]));
  }
  return knownTracks.get(file) ?? false;
}

export async function isSurveyedTable(file: InputFile, siblings: InputFile[]): Promise<boolean> {
  const name = basename(file.name).replace(/\.gz$/, '');
  if (name !== SURVEY_FILES.features && name !== SURVEY_FILES.balises) return false;
  for (const sibling of siblings) if (await isSurveyedTrack(sibling)) return true;
  return false;
}

/** Gives the edges of a surveyed track what its file says of them. */
export async function addSurveys(file: InputFile, content: MapFileContent): Promise<MapFileContent> {
  const { forEachFeature } = await import('./geojson/features.ts');
  const { featureRefusal } = await import('./lines/line-layer.ts');
  const edges = new Map(content.edges?.map((edge) => [edge.id, edge]));
  await forEachFeature(file, (feature) => {
    const value = feature.properties[SURVEY_PROPERTY];
    if (value === undefined || value === null) return;
    const edge = edges.get(feature.id ?? '');
    const { data } = propertySchema.safeParse(typeof value === 'string' ? parsedOrNothing(value) : value);
    // Without it, the runs that made the edge would verify themselves.
    if (!edge || !data) {
      const problem = `has a property ${SURVEY_PROPERTY} that is damaged, or is not one line with an id. Use the file as railtruth wrote it.`;
      throw featureRefusal(file.name, feature, problem);
    }
    const { coarse, ...survey } = data;
    if (coarse) edge.coarse = true;
    if (survey.stretches.length > 0) edge.survey = survey;
  });
  return { ...content, coarse: content.edges?.every(({ coarse }) => coarse) };
}

/** A GIS may save a nested property as text. */
function parsedOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A spreadsheet would run an id that starts like a formula, so it gets an apostrophe. A plain number is no formula. */
export const escapedId = (id: string): string => (/^(['=@]|[+-](?!\d+(\.\d+)?$))/.test(id) ? `'${id}` : id);

const unescapedId = (id: string): string => id.replace(/^'/, '');

export function withUnescapedIds({ features, balises, ...rest }: MapFileContent): MapFileContent {
  return {
    ...rest,
    features: features && { ...features, edgeIds: features.edgeIds.map(unescapedId) },
    balises: balises?.map((balise) => ({ ...balise, id: unescapedId(balise.id), edgeId: unescapedId(balise.edgeId) })),
  };
}
