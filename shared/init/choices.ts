// Chooses the settings that a trial of the runs supports, and says why.
import { formatPercent, listSome } from '../base/wording.ts';
import { CHECK_NAMES, type CheckName } from '../model/checks.ts';
import { type Settings, type SettingsInput, vehicleSettings } from '../model/settings.ts';
import type { SettingsDraft } from './settings-draft.ts';
import type { Trial, TriedRun } from './trial.ts';

/** A check is required, and the refined method chosen, if it serves this share of the samples. */
const ENOUGH_SAMPLES = 0.5;

const WARNINGS_SHOWN = 2;

interface VehicleChoice {
  vehicle: string;
  requiredChecks: CheckName[];
  method: Settings['method'];
  reasons: string[];
  unknowns: string[];
}

export function chooseSettings(
  { runs, hasMap, isLatestMapDrawn }: Trial,
  draft: SettingsDraft,
): { chosen: SettingsInput; reasons: string[]; unknowns: string[] } {
  const names = [...new Set(runs.map(({ vehicle }) => vehicle))];
  const vehicles = names.map((name) =>
    chooseFor(
      name,
      runs.filter(({ vehicle }) => vehicle === name),
      draft,
    ),
  );
  // The general settings are the strictest, since they also hold for a vehicle that is added by hand.
  const requiredChecks = CHECK_NAMES.filter(
    (check) => vehicles.length === 0 || vehicles.some((one) => one.requiredChecks.includes(check)),
  );
  const method = vehicles.some((one) => one.method === 'refined') ? 'refined' : 'report';
  const overrides = vehicles.flatMap((one) => {
    const own = {
      ...(one.requiredChecks.length < requiredChecks.length && { requiredChecks: one.requiredChecks }),
      ...(one.method !== method && { method: one.method }),
    };
    return Object.keys(own).length > 0 ? [[one.vehicle, own]] : [];
  });
  const infers = runs.length === 0 || runs.some(({ hasRoute }) => !hasRoute);
  const when = (isSo: boolean, line: string): string[] => (isSo ? [line] : []);
  return {
    chosen: {
      requiredChecks,
      method,
      ...(infers && { missingRoute: 'infer' }),
      featuresFromLine: true,
      ...(overrides.length > 0 && { vehicles: Object.fromEntries(overrides) }),
    },
    reasons: [
      ...vehicles.flatMap(({ reasons }) => reasons),
      ...when(infers, 'missingRoute: infer, for runs without a file in routes/.'),
      'featuresFromLine: azimuth, curvature and gradient that no file gives are derived from the lines.',
      ...when(runs.length > 0, `timeZone: ${draft.settings().timeZone}, for the operating days.`),
    ],
    unknowns: [
      ...when(!hasMap, 'The track. Add it with --map.'),
      ...when(runs.length === 0, 'Which checks can run. All six are required until you add a --recording.'),
      ...when(
        infers && runs.length > 0,
        'The routes. The positions under test choose the track, so a run that lies beside its own can be verified on the next one. "railtruth route" saves a route to correct.',
      ),
      ...when(
        !isLatestMapDrawn && runs.some(({ placed }) => placed?.isCoarse),
        'Where the track is, to better than some metres. On this map, verified shows that a point fits the mapped line, and is no survey.',
      ),
      ...vehicles.flatMap(({ unknowns }) => unknowns),
    ],
  };
}

/** A check that any run supports is required of all. So adding a poorer log never weakens what "verified" means. */
function chooseFor(vehicle: string, runs: TriedRun[], draft: SettingsDraft): VehicleChoice {
  const placed = runs.filter((run) => run.placed);
  const deciding = placed.length > 0 ? placed : runs;
  const { method, reason } = methodFor(placed, draft.hasBogieDistance(vehicle));
  const supports = ({ placed, recorded }: TriedRun, check: CheckName): boolean => {
    const shares = (method === 'refined' && placed?.refined?.shares) || placed?.shares;
    return shares ? shares[check] >= ENOUGH_SAMPLES : recorded.includes(check);
  };
  const requiredChecks = CHECK_NAMES.filter((check) => deciding.some((run) => supports(run, check)));
  const unrecorded = CHECK_NAMES.filter((check) => !runs.some(({ recorded }) => recorded.includes(check)));
  const unmapped = CHECK_NAMES.filter((check) => !requiredChecks.includes(check) && !unrecorded.includes(check));
  const poorer = deciding.filter((run) => !requiredChecks.every((check) => supports(run, check))).map(({ run }) => run);
  const reasons = [
    `requiredChecks for ${vehicle}: ${requiredChecks.join(', ')}. Verified promises no more than these.`,
  ];
  if (unrecorded.length > 0) reasons.push(`  The recordings lack the channels for ${unrecorded.join(', ')}.`);
  if (unmapped.length > 0)
    reasons.push(`  For most samples, the map or the recordings lack the data for ${unmapped.join(', ')}.`);
  if (poorer.length > 0)
    reasons.push(
      `  ${listSome(poorer)} cannot meet them, and will be mostly incomplete. A poorer sensor's logs need a --vehicle of their own.`,
    );
  if (requiredChecks.includes('curvature') && unrecorded.includes('roll'))
    reasons.push('  The curvature check takes the missing roll from the map, or as level.');
  const notes = [...new Set(runs.flatMap((run) => run.notes))];
  if (notes.length > 0) reasons.push(`In the recordings of ${vehicle}:`, ...notes.map((note) => `  ${note}`));
  reasons.push(`method for ${vehicle}: ${method}. ${reason}`);

  const { bogieDistance, timestampZone } = vehicleSettings(draft.settings(), vehicle);
  const unknowns: string[] = [];
  if (method === 'refined' || requiredChecks.includes('yaw')) {
    const effect =
      method === 'refined' ? ' Half of an error in it moves every point along the track, and widens its bound.' : '';
    unknowns.push(
      `Where the sensor sits on ${vehicle}. vehicles.${vehicle}.bogieDistance is taken as ${bogieDistance} m.${effect} See "railtruth calibrate".`,
    );
  }
  if (requiredChecks.includes('longitudinal'))
    unknowns.push(
      `Whether the speed of ${vehicle} is an odometer's. One from GNSS or the INS proves nothing, so set its column to null under vehicles.${vehicle}.recording.columns.`,
    );
  if (runs.some(({ isZoneAssumed }) => isZoneAssumed))
    unknowns.push(`The zone of times that name none. vehicles.${vehicle}.timestampZone is taken as ${timestampZone}.`);
  return { vehicle, requiredChecks, method, reasons, unknowns };
}

function methodFor(placed: TriedRun[], hasBogieDistance: boolean): { method: Settings['method']; reason: string } {
  const report = (why: string): ReturnType<typeof methodFor> => ({
    method: 'report',
    reason: `The position along the track is taken on trust, since ${why}`,
  });
  if (placed.length === 0) return report('no run could be tried on a map.');
  const tried = placed.flatMap((run) => (run.placed?.refined ? { samples: run.samples, ...run.placed.refined } : []));
  if (tried.length === 0)
    return report(
      placed.some((run) => run.placed?.isCoarse)
        ? 'the map is too coarse for the refined method.'
        : 'the refined method needs an odometer.',
    );
  if (!hasBogieDistance && tried.every(({ isMoved }) => isMoved))
    return report(
      'the refined method moves every run, as a wrong bogieDistance would. Give the true one with --settings.',
    );
  const total = (of: (run: (typeof tried)[number]) => number): number => tried.reduce((sum, run) => sum + of(run), 0);
  const share = total(({ samples, boundedShare }) => samples * boundedShare) / total(({ samples }) => samples);
  const warningLines = [...new Set(tried.flatMap(({ warnings }) => warnings))]
    .slice(0, WARNINGS_SHOWN)
    .map((warning) => `\n    ${warning}`)
    .join('');
  if (share < ENOUGH_SAMPLES)
    return report(`the refined method bounded it for only ${formatPercent(share, 0)} of the samples.${warningLines}`);
  return {
    method: 'refined',
    reason: `In a trial, it bounded the position along the track for ${formatPercent(share, 0)} of the samples.${warningLines}`,
  };
}
