// Why time neither surely meets nor surely misses a requirement, and what would decide it.
import { UNDECIDED_CAUSES } from '../../truth/evaluation/samples/undecided.ts';

/** `reason` goes on after "For 3% of the time, ". */
export const DOUBTS = {
  near_limit: {
    reason: 'the truth’s bound reaches across the limit',
    remedy: 'Balises, calibratedTo and a surveyed map narrow the bound of the position.',
  },
  no_truth: {
    reason: 'the truth is neither verified nor bridged',
    remedy: '"railtruth explain" tells how to win those points back.',
  },
  not_recorded: {
    reason: 'no run covers the samples',
    remedy: 'Upload the recordings of that time, or leave it out with --within-runs.',
  },
  no_bound: { reason: 'the truth has no bound', remedy: UNDECIDED_CAUSES.no_bound.remedy },
  coarse_map: { reason: 'the map is coarse', remedy: UNDECIDED_CAUSES.coarse_map.remedy },
  own_recording: { reason: 'the log is the truth’s own recording', remedy: UNDECIDED_CAUSES.own_recording.remedy },
  map_offset: {
    reason: 'the map lies beside the truth’s runs',
    remedy: 'Set the mapOffset that "railtruth status" gives.',
  },
  not_placed: {
    reason: 'the samples cannot be placed on the map',
    remedy: 'The column "outcome" of candidate_errors tells why.',
  },
  no_value: { reason: 'the log or the truth lacks the value', remedy: 'Log it in every row.' },
  no_limit: {
    reason: 'the area, distance or speed on which the limit depends is not known',
    remedy: 'A limit by distance needs position reports or an odometer. One by speed needs a true speed with a bound.',
  },
  aside: {
    reason: 'the position lies further beside the track than the limit',
    remedy: 'Check the system’s antennaRight, and whether it is on the right track.',
  },
  stepped: {
    reason: 'the steps of V_TRAIN are too coarse for the limit',
    remedy: 'Log the speed itself, in a column "speed".',
  },
  outage: {
    reason: 'the system gave no position',
    remedy: 'If only its log is missing, upload that. If the system failed, count that time as missed.',
  },
  not_logged: { reason: 'a run goes on before or after the logs', remedy: 'Upload logs that cover the whole run.' },
  sparse: { reason: 'the last sample is over 10 s old', remedy: 'Log at a higher rate.' },
  missed_run: {
    reason: 'the system has no log of a run',
    remedy: 'Upload it, or choose what to judge with --from, --to and --system.',
  },
};

export type DoubtCause = keyof typeof DOUBTS;
