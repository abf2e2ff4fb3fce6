import type { MapSettings } from '../../../model/map-settings.ts';
import type { DatumShifts } from '../../coordinates/datum-shifts.ts';
import type { InputFile } from '../../files/input-file.ts';
import type { MapBudget } from '../../files/map-budget.ts';

/** What the reader of a map file is given beside the file. */
export interface MapReading {
  settings: MapSettings;
  /** The coordinate system that wins over the one which the file names. */
  override: string | undefined;
  /** The files beside it, among which a Shapefile finds its other parts. */
  siblings: InputFile[];
  budget: MapBudget;
  shifts: DatumShifts;
}

/** Whether a key in the settings names this file: by its name alone, or with some of its last folders. */
export function isNamedBy(fileName: string, key: string): boolean {
  return `/${fileName.normalize().replaceAll('\\', '/')}`.endsWith(`/${key.normalize()}`);
}
