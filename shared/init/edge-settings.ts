// The settings under `edges` that a map's files call for.
import { basename } from 'node:path';
import { refusalOf } from '../base/errors.ts';
import { readMapFile } from '../formats/maps/map-file.ts';
import { readMapContents } from '../formats/maps/map-folder.ts';
import type { Edge } from '../model/edge.ts';
import type { Layout } from './layout.ts';
import type { SettingsDraft } from './settings-draft.ts';

/** Two files hold the same track if they have over this share of their lines' ends in common, and more than one. */
const SHARED_ENDS = 0.3;

/** Decimals of a degree, about 10 m. Most ends then stay the same when a file is converted to other coordinates. */
const END_DECIMALS = 4;

const endsOf = (edges: Edge[]): Set<string> =>
  new Set(
    edges.flatMap(({ longitude, latitude }) =>
      [0, -1].map((i) => `${longitude.at(i)?.toFixed(END_DECIMALS)} ${latitude.at(i)?.toFixed(END_DECIMALS)}`),
    ),
  );

function isSameTrack(some: Edge[], others: Edge[]): boolean {
  const [ends, otherEnds] = [endsOf(some), endsOf(others)];
  const shared = [...ends].filter((end) => otherEnds.has(end)).length;
  return shared > Math.max(1, SHARED_ENDS * Math.min(ends.size, otherEnds.size));
}

/** Returns the reasons for what it set. A map that is refused is left to the trial, which says why. */
export async function chooseEdgeSettings(layout: Layout, draft: SettingsDraft): Promise<string[]> {
  const reasons: string[] = [];
  for (const uploads of layout.maps().values()) {
    // Both settings are about maps with GeoJSON or LandXML, so no other is read an extra time.
    if (!uploads.some(({ isNew }) => isNew) || !uploads.some(({ key }) => /(json|xml)(\.gz)?$/i.test(key))) continue;
    const files = uploads.map(({ file }) => file);
    const read = await readMapContents(files, draft.settings()).catch(refusalOf);
    if (read instanceof Error) continue;
    const { contents, unread } = read;
    const namesWays =
      contents.some(({ features, balises }) => features ?? balises) || layout.runs().some(({ route }) => route);
    const isExport = contents.some(({ format }) => format === 'OpenStreetMap GeoJSON');
    if (isExport && !namesWays && draft.settings().edges?.splitWays === undefined) {
      draft.give({ edges: { splitWays: true } });
      reasons.push("edges.splitWays: OpenStreetMap's ways are split at junctions, so that routes can be inferred.");
    }
    const known = contents.flatMap(({ edges = [] }) => edges);
    for (const file of unread) {
      const other = await readMapFile(file, draft.settings(), files).catch(refusalOf);
      if (other instanceof Error || !other.edges?.length || isSameTrack(other.edges, known)) continue;
      draft.give({ edges: { alsoRead: [...(draft.settings().edges?.alsoRead ?? []), basename(file.name)] } });
      reasons.push(`edges.alsoRead: ${basename(file.name)} has other track than the files beside it.`);
    }
  }
  return reasons;
}
