// With no map at all, init draws a first line from the recordings. That line gives way to any real map.
import { InputError, refusalOf } from '../base/errors.ts';
import { lengthOf, pointAt } from '../base/geometry/polyline.ts';
import { countOf, formatCount, formatPercent } from '../base/wording.ts';
import { drawnLineText, isUneditedDrawnLine } from '../formats/maps/drawn-line.ts';
import { readRecording, recordingOptionsOf } from '../formats/runs/recording.ts';
import { TOLERANCE } from '../method/drawing/constants.ts';
import { type Drawing, drawTrack } from '../method/drawing/draw-track.ts';
import { type SmoothTrace, tracesOf } from '../method/drawing/traces.ts';
import { SURVEY_FILES } from '../model/edge-survey.ts';
import type { Edge } from '../model/edge.ts';
import { type Settings, vehicleSettings } from '../model/settings.ts';
import type { Layout, PlannedUpload } from './layout.ts';
import { isAddition, type MapRequest } from './map-version.ts';

const STRETCHES_SHOWN = 10;

/**
 * Removes the drawn lines that a map replaces, and those that further recordings outdate. A line that the user has
 * edited is the user's, and stays. Returns what it decided, for a person.
 */
export async function removeDrawnLines(layout: Layout, { map, validFrom, days }: MapRequest): Promise<string[]> {
  const lines: { version: string; upload: PlannedUpload }[] = [];
  const otherVersions: string[] = [];
  for (const [version, uploads] of layout.maps()) {
    for (const upload of uploads) {
      if (await isUneditedDrawnLine(upload.file)) lines.push({ version, upload });
      else if (!isAddition(upload.key)) otherVersions.push(version);
    }
  }
  const notes: string[] = [];
  const isOnlyMap = [...layout.maps().values()].flat().length === lines.length;
  for (const { version, upload } of lines) {
    // It is still needed for the days before a later map.
    const isReplaced = map !== undefined && (validFrom ?? version) <= version;
    if (isReplaced || otherVersions.some((other) => other <= version)) {
      layout.remove(upload);
      notes.push(`The line that was drawn for ${version} is removed, since there is a map now.`);
    } else if (map) {
      notes.push(`The drawn line stays for the days from ${version} until ${validFrom}.`);
    } else if (isOnlyMap && days.added.length > 0) {
      if (hasRoutes(layout)) notes.push('The line is not drawn anew, since the files in routes/ may name its edges.');
      else layout.remove(upload);
    }
  }
  return notes;
}

const hasRoutes = (layout: Layout): boolean => layout.runs().some(({ route }) => route);

/** Draws the line if there is no map. Returns lines for a person: what it did, and what the recordings do not tell. */
export async function drawLine(
  layout: Layout,
  settings: Settings,
  { validFrom, days }: MapRequest,
): Promise<Record<'notes' | 'unknowns', string[]>> {
  const firstDay = [...days.earlier, ...days.added].sort().at(0);
  const without = (reason: string): Record<'notes' | 'unknowns', string[]> => ({
    notes: [`No line is drawn from the recordings, since ${reason}.`],
    unknowns: [],
  });
  if (layout.maps().size > 0 || !firstDay) return { notes: [], unknowns: [] };
  if (hasRoutes(layout)) return without('the files in routes/ name the edges of a map');

  const recordings: SmoothTrace[][] = [];
  for (const { vehicle, recording } of layout.runs()) {
    const options = recordingOptionsOf(vehicleSettings(settings, vehicle));
    const read = await readRecording(recording.file, options).catch(refusalOf);
    // The trial says why a recording is refused.
    if (!(read instanceof InputError)) recordings.push(tracesOf(read.recording));
  }
  const drawing = drawTrack(recordings);
  const { edges } = drawing;
  if (edges.length === 0) return without('they show too little movement with a fix from satellites');
  const key = `maps/${validFrom ?? firstDay}/${SURVEY_FILES.track}`;
  layout.addText(key, drawnLineText(edges));
  return {
    notes: [
      `${key} is drawn from ${countOf(recordings.length, 'recording')}, since there is no map: ${kilometres(totalLength(edges))} in ${countOf(edges.length, 'edge')}. It verifies no point.`,
    ],
    unknowns: unknownsOf(drawing),
  };
}

const totalLength = (edges: Edge[]): number => edges.reduce((sum, edge) => sum + lengthOf(edge), 0);

const kilometres = (metres: number): string => `${(metres / 1000).toFixed(1)} km`;

function unknownsOf({ edges, pieces, exactShare, doubleTrack }: Drawing): string[] {
  const unknowns: string[] = [];
  if (pieces > 1)
    unknowns.push(
      `How the ${formatCount(pieces)} pieces of the drawn line join. No recording has good positions from satellites between them.`,
    );
  if (exactShare < 1) {
    const share = exactShare === 0 ? 'all' : formatPercent(1 - exactShare);
    unknowns.push(
      `Whether there are parallel tracks, on ${share} of the drawn line. There the positions are too rough, or the passes too few, to tell them apart. Tracks within ${TOLERANCE.rough} m of each other are drawn as one, along one pass.`,
    );
  }
  if (doubleTrack.length === 0) return unknowns;
  const byId = new Map(edges.map((edge) => [edge.id, edge]));
  const longestFirst = doubleTrack.toSorted((a, b) => b.to - b.from - (a.to - a.from));
  const lines = longestFirst.slice(0, STRETCHES_SHOWN).map(({ edgeId, from, to, apart }) => {
    const [longitude, latitude] = pointAt(byId.get(edgeId) as Edge, (from + to) / 2);
    return `    ${edgeId} from ${formatCount(Math.round(from))} to ${formatCount(Math.round(to))} m, around ${latitude.toFixed(5)}, ${longitude.toFixed(5)}: ${apart.toFixed(1)} m apart`;
  });
  const rest = doubleTrack.length - lines.length;
  const total = doubleTrack.reduce((sum, { from, to }) => sum + to - from, 0);
  return [
    ...unknowns,
    `  On ${kilometres(total)}, the passes of the two directions lie apart, so there may be two tracks:`,
    ...lines,
    ...(rest > 0 ? [`    and ${countOf(rest, 'shorter stretch', 'shorter stretches')}`] : []),
  ];
}
