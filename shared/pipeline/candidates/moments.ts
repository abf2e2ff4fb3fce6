// When and where a system gave a sample, or failed to: the columns that `candidate_errors` and `candidate_outages` share.
import type { AreaIndex } from '../../method/map/area-index.ts';
import { DEFAULT_AREA, TUNNEL_AREA } from '../../model/area.ts';
import type { Edge } from '../../model/edge.ts';
import type { ColumnData } from '../../model/row-batch.ts';
import { placesOf } from '../../truth/evaluation/judge-samples.ts';
import { MeasuredSamples } from '../../truth/evaluation/samples/measure.ts';
import type { TrackPlaces } from '../../truth/location/locate.ts';
import { rowsWithin } from '../../truth/location/source.ts';
import { hasTruth, type RunTruth, TrueState } from '../../truth/location/truth.ts';

export interface Moments {
  measured: MeasuredSamples;
  places: TrackPlaces;
  /** s */
  durations: Float64Array;
  areas: (string | null)[];
  areaNames: (string | null)[];
}

/** The truth at times that have no sample to compare. */
export function truthAt(times: Float64Array, runs: RunTruth[]): MeasuredSamples {
  const [found, truth] = [new MeasuredSamples(new Uint32Array(times.length), times), new TrueState()];
  for (const run of runs) {
    const [first, end] = rowsWithin(times, [run.firstUs, run.lastUs]);
    for (let k = first; k < end; k++) {
      if (hasTruth(found.basis[k])) continue;
      if (run.at(times[k], truth))
        [found.pass[k], found.axis[k], found.velocity[k]] = [truth.pass, truth.axis, truth.velocity];
      [found.run[k], found.before[k], found.basis[k]] = [run, truth.before, truth.basis];
    }
  }
  return found;
}

/** `offsets` (m) are those of the system's reference point. A user's polygon wins over the map's tunnels. */
export function momentsOf(
  measured: MeasuredSamples,
  offsets: Float64Array,
  durations: Float64Array,
  index: AreaIndex,
): Moments {
  const places = placesOf({}, { measured, offsets });
  const [areas, areaNames] = [0, 1].map(() => new Array<string | null>(measured.length).fill(null));
  let edge: Edge | undefined;
  for (let k = 0; k < measured.length; k++) {
    const edgeId = places.edgeId[k];
    if (edgeId === null) continue;
    if (edgeId !== edge?.id || measured.run[k] !== measured.run[k - 1]) edge = measured.run[k]?.map.edges.get(edgeId);
    const area = index.at(places.longitude[k], places.latitude[k]);
    areas[k] = area?.kind ?? (edge?.isTunnel ? TUNNEL_AREA : DEFAULT_AREA);
    if (area) areaNames[k] = area.name;
  }
  return { measured, places, durations, areas, areaNames };
}

export function momentColumns({ measured, places, durations, areas, areaNames }: Moments): Record<string, ColumnData> {
  const [milliseconds, speed] = [measured.epochUs.slice(), measured.velocity.slice()];
  for (let k = 0; k < measured.length; k++) {
    milliseconds[k] = Math.floor(milliseconds[k] / 1000);
    speed[k] = Math.abs(speed[k]);
  }
  return {
    recorded_at: milliseconds,
    epoch_us: measured.epochUs,
    duration: durations,
    run_id: places.runId,
    edge_id: places.edgeId,
    edge_position: places.edgePosition,
    track_latitude: places.latitude,
    track_longitude: places.longitude,
    area: areas,
    area_name: areaNames,
    basis: measured.basis,
    speed,
  };
}
