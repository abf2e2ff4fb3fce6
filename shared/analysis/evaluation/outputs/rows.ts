// A row for each sample of an evaluation.
import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import type { OutputColumn } from '../../export/row-files.ts';
import { coordinateColumns, timeColumns } from '../../location/columns.ts';
import { TrackPlaces } from '../../location/locate.ts';
import type { Evaluation } from '../evaluate.ts';
import type { EvaluatedSamples } from '../figures.ts';

/**
 * Where the candidate's point of the train was, as `locate` gives it. A sample with no truth gets the unconfirmed track
 * point before it, which is near enough to show where the truth is missing.
 */
export function placesOf({ mapOffset }: Evaluation, { measured, offsets }: EvaluatedSamples): TrackPlaces {
  const places = new TrackPlaces(measured.length);
  const scale = new LocalScale();
  measured.run.forEach((run, k) => {
    if (!run) return;
    const [own, axis, before, offset] = [measured.pass[k], measured.axis[k], measured.before[k], offsets[k] || 0];
    const pass = own ? run.passUnder(own, axis, offset) : run.course.passes[before];
    places.runId[k] = run.id;
    if (pass) places.set(k, pass, own ? axis + offset : run.course.axis[before]);
    if (!mapOffset) return;
    places.longitude[k] += mapOffset.east / scale.at(places.latitude[k]).east;
    places.latitude[k] += mapOffset.north / scale.north;
  });
  return places;
}

export function sampleColumns(evaluation: Evaluation, samples: EvaluatedSamples): OutputColumn[] {
  const { measured } = samples;
  const places = placesOf(evaluation, samples);
  // Four decimals are a tenth of a millimetre.
  const measure = (name: string, values: Float64Array): OutputColumn => ({ name, type: 'double', decimals: 4, values });
  return [
    ...timeColumns(measured.epochUs),
    { name: 'outcome', type: 'string', values: measured.outcome },
    { name: 'run_id', type: 'string', values: places.runId },
    { name: 'edge_id', type: 'string', values: places.edgeId },
    measure('edge_position', places.edgePosition),
    measure('along_track_error', samples.alongTrack),
    measure('cross_track_error', samples.crossTrack),
    measure('speed_error', samples.speedError),
    { name: 'right_track', type: 'boolean', values: measured.rightTrack },
    measure('balise_distance', samples.fromReference.map(Math.abs)),
    measure('odometry_error', samples.odometryError),
    measure('protection_level', samples.level),
    { name: 'integrity', type: 'string', values: samples.integrity },
    measure('truth_bound', samples.truthBound),
    { name: 'basis', type: 'string', values: measured.basis },
    ...coordinateColumns(places),
    { name: 'nearest_track', type: 'boolean', values: measured.nearestTrack },
    { name: 'undecided', type: 'string', values: samples.undecided },
    { name: 'log', type: 'string', values: samples.log },
  ];
}
