import { splitIntoDays } from '../../base/operating-day.ts';
import { findRunFiles } from '../../lake/find-uploads.ts';
import { lakeKeys } from '../../lake/layout.ts';
import { deleteUnder, readJson, writeJson } from '../../lake/object-store.ts';
import type { RunState } from '../../lake/state.ts';
import { encodeFlags } from '../../model/checks.ts';
import { type Settings, vehicleSettings } from '../../model/settings.ts';
import { fingerprintOf } from '../fingerprint.ts';
import type { JobOf, Outcome, StageContext } from '../jobs.ts';
import { mapFor, prepareRun } from './prepare-run.ts';
import { writeSlices } from './slices.ts';

/** Brings one run's slices up to date, and then sends an integrity job for each day that it is in or has left. */
export async function preprocessStage(
  context: StageContext,
  job: JobOf<'preprocess'>,
  settings: Settings,
): Promise<Outcome> {
  const { uploads, lake } = context;
  const id = { vehicle: job.vehicle, run: job.run };
  const stateKey = lakeKeys.runState(id);
  const sendDays = (days: string[]): Promise<void> =>
    context.send(days.map((day) => ({ stage: 'integrity', vehicle: id.vehicle, day })));

  const old = await readJson<RunState>(lake, stateKey);
  const files = await findRunFiles(uploads, id);
  const isGone = Object.values(files).every((objects) => objects.length === 0);
  if (isGone && !old) return { result: 'unchanged' };
  const own = vehicleSettings(settings, id.vehicle);
  // Settings that only other stages use are blanked, so that a new setting counts unless it is listed here.
  const blank = { sigmaCaps: 0, requiredChecks: 0, vehicles: 0, segmentLength: 0, h3Resolutions: 0 };
  const fingerprint = fingerprintOf(files, { ...settings, ...blank }, { ...own, sigmaCaps: 0 });
  if (
    !job.force &&
    old?.fingerprint === fingerprint &&
    old.mapFingerprint === (await mapFor(lake, old.firstDay))?.fingerprint
  ) {
    await sendDays(old.days);
    return { result: 'unchanged' };
  }

  const { state, result, frozen } = await prepareRun(context, id, files, settings);
  const spans = result ? splitIntoDays(result.placement.recording.epochUs, settings) : [];
  const days = frozen ? (old?.days ?? []) : spans.map(({ day }) => day);
  const touched = [...new Set([...(old?.days ?? []), ...days])];
  if (!frozen && touched.length > 0) {
    // If this worker dies in the next lines, the next one reads here which days it may have touched.
    await writeJson(lake, stateKey, { ...id, status: 'pending', warnings: [], days: touched } satisfies RunState);
    const written = result && (await writeSlices(lake, id, result, spans, encodeFlags(own.requiredChecks)));
    state.missingData = written?.missingData;
    for (const day of touched) if (!days.includes(day)) await lake.delete(lakeKeys.slice({ ...id, day }));
    await deleteUnder(lake, lakeKeys.runData(id), written?.prefix);
  }
  await sendDays(touched);
  if (isGone) {
    await lake.delete(stateKey);
    return { result: 'removed' };
  }
  await writeJson(lake, stateKey, { ...state, fingerprint, days } satisfies RunState);
  return {
    result: state.status as Outcome['result'],
    reason: state.reason,
    samples: result?.placement.recording.length,
  };
}
