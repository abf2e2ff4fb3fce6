import { CHECK_VALUES } from '../../model/checks.ts';
import { areOnlyDrawn } from '../../model/edge-survey.ts';
import type { Placement } from './place-run.ts';
import type { Samples } from './samples.ts';
import { ONLY_DRAWN, UNSUPPORTED } from './support.ts';

/** Why required checks lacked data in these samples, which start at the run's sample `from`. */
export function missingDataCauses(
  samples: Samples,
  { recording, match, unsupported }: Pick<Placement, 'recording' | 'match' | 'unsupported'>,
  from: number,
  required: number,
): Set<string> {
  const needs = [
    { check: CHECK_VALUES.roll, channels: ['roll'], otherwise: 'the map has no cant there' },
    { check: CHECK_VALUES.pitch, channels: ['pitch'], otherwise: 'the map has no gradient there' },
    { check: CHECK_VALUES.yaw, channels: ['yaw'], otherwise: 'the map has no azimuth or no radius there' },
    { check: CHECK_VALUES.curvature, channels: ['yawRate', 'speed'], otherwise: 'the map has no radius there' },
    {
      check: CHECK_VALUES.longitudinal,
      channels: ['speed'],
      otherwise: 'the previous sample has the same time or no speed',
    },
  ] as const;
  const lacked = required & unionOf(samples.lacking);
  const causes = new Set<string>();
  if (unsupported?.subarray(from, from + samples.length).includes(1))
    causes.add(areOnlyDrawn(match.trajectory.edges.map(({ survey }) => survey)) ? ONLY_DRAWN : UNSUPPORTED);
  for (const { check, channels, otherwise } of needs) {
    if (!(check & lacked)) continue;
    const columns = channels.map((channel) => recording[channel]);
    // The first channel that each sample lacks, or -1 if it has them all.
    const missing = new Set<number>();
    for (let row = 0; row < samples.length; row++) {
      if (samples.lacking[row] & check && !unsupported?.[from + row])
        missing.add(columns.findIndex((column) => Number.isNaN(column[from + row])));
    }
    for (const i of missing)
      causes.add(i < 0 ? otherwise : `the recording has no ${channels[i].replace('yawRate', 'yaw_rate')}`);
  }
  return causes;
}

function unionOf(masks: Uint8Array): number {
  let union = 0;
  for (let i = 0; i < masks.length; i++) union |= masks[i];
  return union;
}
