import { readMapFile } from '../../shared/formats/maps/map-file.ts';
import { readRecording } from '../../shared/formats/runs/recording.ts';
import { resolveSettings, vehicleSettings } from '../../shared/model/settings.ts';

/** Delivered in small pieces, so that lines and characters are divided. */
export function fileOf(content, name = 'run.csv') {
  const bytes = Buffer.from(content);
  const step = bytes.length > 1e4 ? 4096 : 7;
  return {
    name,
    size: bytes.length,
    async *open() {
      for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
    },
  };
}

/** What the pipeline passes to the readers of a vehicle's files. */
export function optionsOf(vehicle = {}) {
  const own = vehicleSettings(resolveSettings({ vehicles: { V: vehicle } }), 'V');
  return { ...own, format: own.recording };
}

export const read = (content, vehicle = {}, name = 'run.csv') =>
  readRecording(fileOf(content, name), optionsOf(vehicle));

export const readMap = (content, name, settings = {}) => readMapFile(fileOf(content, name), resolveSettings(settings));

export const microseconds = (time, more = 0) => Date.parse(time) * 1000 + more;
