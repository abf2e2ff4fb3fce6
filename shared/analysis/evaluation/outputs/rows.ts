// A row for each sample of an evaluation.
import type { OutputColumn } from '../../export/row-files.ts';
import { coordinateColumns, timeColumns } from '../../location/columns.ts';
import { placesOf } from '../../../truth/evaluation/judge-samples.ts';
import type { Evaluation } from '../../../truth/evaluation/evaluate.ts';
import type { EvaluatedSamples } from '../../../truth/evaluation/figures.ts';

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
