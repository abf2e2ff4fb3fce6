// How much of the selected runs lies on track that was mapped from passes, and not by an independent survey.
import { type CompiledMap, openMap } from '../../lake/compiled-map.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { ignoreDamage } from '../../lake/work-files.ts';
import { VERIFIED } from '../../method/checks/integrity.ts';
import {
  areOnlyDrawn,
  type EdgeSurvey,
  QUANTITIES,
  type SurveyedStretch,
  surveyedStretchAt,
} from '../../model/edge-survey.ts';
import { isUnsupported } from '../findings/causes/unsupported.ts';
import type { RunPoints } from '../findings/run-points.ts';

/** Numbers of points. */
export interface SurveyedTrack {
  /** Verified on a map that was made from passes. */
  verified: number;
  /** The largest standard errors that the map states under those. */
  errors: SurveyedStretch['errors'];
  /** On such a map, with too few passes of other days. */
  unsupported: number;
  /** On a line that was only drawn. */
  drawn: number;
}

export class SurveyedTrackTally {
  readonly result: SurveyedTrack = { verified: 0, errors: {}, unsupported: 0, drawn: 0 };
  private readonly lake: ObjectStore;
  /** By version. Only the edges that some run has driven are read. */
  private readonly maps = new Map<string, { map?: CompiledMap; surveys: Map<string, EdgeSurvey | undefined> }>();

  constructor(lake: ObjectStore) {
    this.lake = lake;
  }

  async add(run: RunPoints): Promise<void> {
    const surveys = await this.surveysUnder(run).catch(ignoreDamage);
    if (!surveys?.some(Boolean)) return;
    const { result } = this;
    const isDrawn = areOnlyDrawn(surveys);
    const underVerified = new Set<SurveyedStretch>();
    for (let row = 0; row < run.length; row++) {
      const stretch = surveyedStretchAt(surveys[run.edge[row]], run.edgePosition[row]);
      if (!stretch) continue;
      if (isDrawn) result.drawn++;
      else if (isUnsupported(run, row)) result.unsupported++;
      else if (run.status[row] === VERIFIED) {
        result.verified++;
        underVerified.add(stretch);
      }
    }
    for (const { errors } of underVerified)
      for (const name of QUANTITIES)
        if (errors[name] !== undefined) result.errors[name] = Math.max(result.errors[name] ?? 0, errors[name]);
  }

  /** For each of the run's edges. */
  private async surveysUnder({ mapVersion, edgeIds }: RunPoints): Promise<(EdgeSurvey | undefined)[]> {
    const known = this.maps.get(mapVersion) ?? { map: await openMap(this.lake, mapVersion), surveys: new Map() };
    this.maps.set(mapVersion, known);
    const unread = edgeIds.filter((id) => !known.surveys.has(id));
    const edges = await known.map?.edges(unread);
    for (const id of unread) known.surveys.set(id, edges?.get(id)?.survey);
    return edgeIds.map((id) => known.surveys.get(id) as EdgeSurvey | undefined);
  }
}
