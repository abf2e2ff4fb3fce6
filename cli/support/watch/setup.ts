// Reads what the monitor is made from: the settings, the map, the route and the lake's thresholds.
import { existsSync } from 'node:fs';
import { UserError } from '../../../shared/base/errors.ts';
import { operatingDayAt } from '../../../shared/base/operating-day.ts';
import { listSome } from '../../../shared/base/wording.ts';
import { readMapFolder } from '../../../shared/formats/maps/map-folder.ts';
import { readRoute } from '../../../shared/formats/runs/route.ts';
import { groupMapFiles, versionValidOn } from '../../../shared/lake/find-uploads.ts';
import { inputFile, type ObjectStore } from '../../../shared/lake/object-store.ts';
import { Monitor } from '../../../shared/method/monitor/monitor.ts';
import { type VehicleSettings, vehicleSettings } from '../../../shared/model/settings.ts';
import { loadSettings } from '../../../shared/pipeline/settings-file.ts';
import { localFile } from '../../../shared/runtime/local/local-file.ts';
import { UploadsFolder } from '../../../shared/runtime/local/uploads-folder.ts';
import { note } from '../terminal.ts';
import { latestThresholds } from './lake-thresholds.ts';

export interface WatchOptions {
  vehicle: string;
  route?: string;
  lake?: string;
  method?: 'report';
}

export interface PreparedWatch {
  vehicle: VehicleSettings;
  /** On the map that is valid at the first sample. */
  monitorFor(epochUs: number): Promise<Monitor>;
}

const DEFAULT_LAKE = './lake';

const warn = (warning: string): void => note(`warning: ${warning}`);

export async function prepareWatch(folder: string, options: WatchOptions): Promise<PreparedWatch> {
  const uploads: ObjectStore = new UploadsFolder(folder);
  const settings = await loadSettings(uploads);
  const maps = groupMapFiles(await uploads.list('maps/'));
  if (maps.size === 0) throw new UserError(`${folder} has no map. Put one into maps/<YYYY-MM-DD>/.`);
  const name = options.vehicle.normalize();
  const listed = Object.keys(settings.vehicles).map((one) => one.normalize());
  if (listed.length > 0 && !listed.includes(name))
    warn(`settings.json lists ${listSome(listed)}, but not ${name}, which gets the defaults and no calibration.`);
  const own = vehicleSettings(settings, name);
  const vehicle = { ...own, method: options.method ?? own.method };

  const route =
    options.route === undefined ? undefined : await readRoute(await localFile(options.route), settings.routes);
  route?.warnings.forEach(warn);
  const lake = options.lake ?? (existsSync(DEFAULT_LAKE) ? DEFAULT_LAKE : undefined);
  const latest = lake === undefined ? undefined : await latestThresholds(lake, name, own, warn);
  note(
    latest
      ? `The thresholds are those of ${latest.day} in ${lake}.`
      : 'The thresholds are learnt in the first minute of running.',
  );
  note('There is no refined position and no bound here. The batch has the last word, and this is no safety function.');
  if (vehicle.method === 'refined' && vehicle.alongTrackLimit !== null) {
    warn(
      'the refined method verifies a point only with a bound, so points that pass are incomplete. Give --method report to have the six checks decide alone.',
    );
  }

  const monitorOn = async (version: string): Promise<Monitor> => {
    const files = (maps.get(version) ?? []).map((object) => inputFile(uploads, object));
    const { edges, warnings } = await readMapFolder(files, settings, undefined, settings.mapOffset?.[version]);
    const entries = route && { name: options.route ?? '', entries: route.entries };
    const monitor = new Monitor({ edges, settings, vehicle, route: entries, thresholds: latest?.thresholds });
    [...warnings, ...monitor.warnings].forEach(warn);
    return monitor;
  };
  // An only map is read now, so that its faults show at once and the first sample need not wait for it.
  const [earliest] = [...maps.keys()].sort();
  const ready = maps.size === 1 ? await monitorOn(earliest) : undefined;
  return {
    vehicle,
    async monitorFor(epochUs) {
      const { day } = operatingDayAt(epochUs, settings);
      const version = versionValidOn(day, maps.keys());
      if (version !== undefined) return ready ?? monitorOn(version);
      throw new UserError(
        `The first sample is of ${day}, but the earliest map is valid from ${earliest}. Check the receiver’s clock, or name the map’s folder for an earlier day.`,
      );
    },
  };
}
