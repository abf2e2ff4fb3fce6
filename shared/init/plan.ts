// What `railtruth init` does. docs/starting.md gives its rules.
import type { Warned } from '../base/errors.ts';
import { chooseSettings } from './choices.ts';
import { drawLine, removeDrawnLines } from './drawn-map.ts';
import { chooseEdgeSettings } from './edge-settings.ts';
import { Layout } from './layout.ts';
import { addLogs, type LogRequest } from './logs.ts';
import { addMapFiles } from './map-version.ts';
import { addRecordings, type RecordingRequest } from './recordings.ts';
import { SettingsDraft } from './settings-draft.ts';
import { tryRuns } from './trial.ts';

export interface InitRequest extends RecordingRequest, LogRequest {
  map?: string[];
  validFrom?: string;
  mapCrs?: string;
  /** The path of a file whose settings win over the chosen ones. */
  settings?: string;
}

/** All texts are lines for a person. */
export interface InitPlan extends Warned {
  /** What `railtruth run` will refuse. */
  refusals: string[];
  /** A recording or a log is left out, or a run will be refused. */
  hasRefusals: boolean;
  /** Where the map's files go. */
  mapNotes: string[];
  /** Why each setting was chosen. */
  reasons: string[];
  /** What the files do not tell. */
  unknowns: string[];
  /** Some run lies on a map, so the pipeline has something to do. */
  canRun: boolean;
  /** The latest map is only a line that was drawn from the recordings. */
  needsSurvey: boolean;
  /** Copies the files and saves the settings. It returns what became of each. */
  write(): Promise<{ copies: string[]; settings: string }>;
}

/** Reads everything and writes nothing, so that a refused map leaves the folder as it was. */
export async function planInit(folder: string, request: InitRequest, tell: (line: string) => void): Promise<InitPlan> {
  const layout = await Layout.open(folder);
  const draft = await SettingsDraft.open(folder, request.settings);
  if (request.mapCrs) draft.give({ mapCrs: request.mapCrs });
  const { days, refusedCount } = await addRecordings(layout, draft, request, tell);
  const logs = await addLogs(layout, draft.settings(), request, tell);
  const mapRequest = { ...request, days };
  const mapNotes = [...(await removeDrawnLines(layout, mapRequest)), ...(await addMapFiles(layout, mapRequest))];
  const drawn = await drawLine(layout, draft.settings(), mapRequest);
  const edgeReasons = await chooseEdgeSettings(layout, draft);
  const trial = await tryRuns(layout, draft.settings());
  const { chosen, reasons, unknowns } = chooseSettings(trial, draft);
  return {
    warnings: [...layout.warnings, ...trial.warnings],
    refusals: trial.refusals,
    hasRefusals: refusedCount + logs.refusedCount > 0 || trial.refusals.length > 0,
    mapNotes: [...mapNotes, ...drawn.notes],
    reasons: [...reasons, ...edgeReasons],
    unknowns: [...drawn.unknowns, ...unknowns, ...logs.unknowns],
    canRun: trial.runs.some(({ placed }) => placed),
    needsSurvey: trial.isLatestMapDrawn,
    write: async () => ({ copies: await layout.copy(), settings: await draft.save(chosen) }),
  };
}
