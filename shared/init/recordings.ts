// Adds the user's recordings to the layout, and leaves out those that cannot be read.
import { InputError, refusalOf, UserError } from '../base/errors.ts';
import { operatingDayAt } from '../base/operating-day.ts';
import { readRecording, recordingOptionsOf } from '../formats/runs/recording.ts';
import { vehicleSettings } from '../model/settings.ts';
import type { Layout } from './layout.ts';
import type { SettingsDraft } from './settings-draft.ts';

export interface RecordingRequest {
  recording?: string[];
  vehicle?: string;
  gpsWeek?: number;
}

/** The first operating day of each recording that was there, and of each that is added. */
export type FirstDays = Record<'earlier' | 'added', string[]>;

const REMEDY = 'init takes settings from --settings <file>, and the week of an SBET file from --gps-week.';

/** `tell` hears of each refusal at once, since an error may follow. */
export async function addRecordings(
  layout: Layout,
  draft: SettingsDraft,
  request: RecordingRequest,
  tell: (line: string) => void,
): Promise<{ days: FirstDays; refusedCount: number }> {
  const paths = layout.filesAt(request.recording ?? []);
  const vehicle = paths.length > 0 ? layout.vehicleNamed(request.vehicle) : '';
  for (const path of paths) {
    const run = await layout.addRecording(path, vehicle);
    if (run !== undefined && request.gpsWeek !== undefined)
      draft.give({ vehicles: { [vehicle]: { recording: { gpsWeek: { [run]: request.gpsWeek } } } } });
  }

  const days: FirstDays = { earlier: [], added: [] };
  let refusedCount = 0;
  for (const { vehicle: owner, recording: upload } of layout.runs()) {
    const options = recordingOptionsOf(vehicleSettings(draft.settings(), owner));
    const read = await readRecording(upload.file, options).catch(refusalOf);
    if (!(read instanceof InputError)) {
      const { longitude, latitude, epochUs } = read.recording;
      await draft.setTimeZoneOnce(longitude[0], latitude[0]);
      days[upload.isNew ? 'added' : 'earlier'].push(operatingDayAt(epochUs[0], draft.settings()).day);
    } else if (upload.isNew) {
      tell(`refused: ${read.message}`);
      layout.remove(upload);
      refusedCount++;
    }
  }
  if (refusedCount > 0) {
    if (days.added.length === 0) throw new UserError(`No new recording can be read, so nothing was written. ${REMEDY}`);
    tell(`What is refused is not copied. ${REMEDY}`);
  }
  return { days, refusedCount };
}
