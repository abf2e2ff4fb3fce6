import type { Warned } from '../base/errors.ts';
import { boundsOf } from '../base/geometry/polyline.ts';
import type { InputFile } from '../formats/files/input-file.ts';
import { readMapFolder } from '../formats/maps/map-folder.ts';
import { areOnlyDrawn } from '../model/edge-survey.ts';
import type { Edge } from '../model/edge.ts';
import type { Settings } from '../model/settings.ts';
import type { RunMap } from '../pipeline/stages/prepare-run.ts';

/** Track is sought within this margin (°, about 2 km of latitude) around a recording. */
const SEARCH_MARGIN = 0.02;

/** A map that is held in memory, since init has no lake to compile it into. */
export interface TrialMap extends RunMap, Warned {
  hasTrack: boolean;
  /** All of it is a line that was drawn from the recordings. */
  isDrawn: boolean;
  /** The edges that may lie metres from the real track. */
  coarseIds: Set<string>;
}

/** The trial asks what data a map has. That it cannot verify the runs which made it says nothing about that. */
function asIfSupported(edge: Edge): Edge {
  if (!edge.survey) return edge;
  return {
    ...edge,
    survey: { days: {}, stretches: edge.survey.stretches.map((stretch) => ({ ...stretch, needs: 0 })) },
  };
}

export async function readTrialMap(files: InputFile[], settings: Settings, version: string): Promise<TrialMap> {
  const coarseIds = new Set<string>();
  const map = await readMapFolder(
    files,
    settings,
    ({ coarse, edges = [] }) => {
      if (coarse) for (const { id } of edges) coarseIds.add(id);
    },
    settings.mapOffset?.[version],
  );
  const edges = new Map(map.edges.map((edge) => [edge.id, asIfSupported(edge)]));
  const balises = new Map(map.balises.map((balise) => [balise.id, balise]));
  return {
    hasTrack: edges.size > 0,
    isDrawn: edges.size > 0 && areOnlyDrawn(map.edges.map(({ survey }) => survey)),
    coarseIds,
    warnings: map.warnings,
    edges: async () => edges,
    balises: async () => balises,
    async edgesNear(longitude, latitude) {
      const [west, south, east, north] = boundsOf({ longitude, latitude });
      return [...edges.values()].filter((edge) => {
        const [left, bottom, right, top] = boundsOf(edge);
        return (
          left < east + SEARCH_MARGIN &&
          right > west - SEARCH_MARGIN &&
          bottom < north + SEARCH_MARGIN &&
          top > south - SEARCH_MARGIN
        );
      });
    },
  };
}
