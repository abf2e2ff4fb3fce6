import { checkRun } from '../../../shared/index.ts';
import { driveOn, lineOf, metreOf } from './winding-line.ts';

export const winding = lineOf();

/** A drive whose vehicle is well calibrated, so that a lasting correction is the INS's fault. */
export const calibrated = (options) => ({
  ...options,
  settings: { vehicles: { '': { calibratedTo: { position: 0.1, lag: 0.005 } } }, ...options.settings },
});

/** Checks a made-up drive by the refined method. `options` are those of `driveOn`. */
export function refined(options, line = winding) {
  const { input, truth } = driveOn(line, options);
  const result = checkRun(input);
  const points = result.points.map((point, i) => ({ ...point, miss: Math.abs(metreOf(line, point) - truth[i]) }));
  const verified = points.filter(({ status }) => status === 'verified');
  return {
    ...result,
    points,
    verified,
    availability: verified.length / points.length,
    beyond: points.filter(({ miss, alongTrackBound }) => alongTrackBound !== null && miss > alongTrackBound),
    warning: result.warnings.join('\n'),
  };
}
