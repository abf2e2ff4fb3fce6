// What "railtruth/monitor" exports. Nothing that it imports needs Node, so it can be bundled for a browser.
import { InputError } from '../base/errors.ts';
import { perCheck, type PerCheck } from '../model/checks.ts';
import type { RouteEntry } from '../model/recording.ts';
import { resolveSettings, type SettingsInput, vehicleSettings } from '../model/settings.ts';
import { mapContentOf, routeOf, type TrackEdge } from './given-track.ts';
import { assembleMap } from './map/assemble.ts';
import { Monitor } from './monitor/monitor.ts';

export { decodeFlags } from '../model/checks.ts';
export type { LiveSample } from '../model/recording.ts';
export type { TrackEdge, TrackFeature } from './given-track.ts';
export type { Hindrance, LiveVerdict, Monitor } from './monitor/monitor.ts';

export interface MonitorInput {
  edges: TrackEdge[];
  settings?: SettingsInput;
  /** Picks the entry of `settings.vehicles`. */
  vehicle?: string;
  /** Without it, the train is followed over all the edges. */
  route?: (string | RouteEntry)[];
  /** Numbers, or a day's thresholds from `checkRun` by the report's method. Without them, they are learnt. */
  thresholds?: PerCheck<number | { threshold: number }>;
  /** Picks the entry of `settings.mapOffset`. The default is the latest. */
  mapDay?: string;
}

/** Makes a monitor, whose `check` takes one sample after the other and returns its verdict at once. */
export function createMonitor(input: MonitorInput): Monitor {
  const settings = resolveSettings(input.settings ?? {});
  const mapDay =
    input.mapDay ??
    Object.keys(settings.mapOffset ?? {})
      .sort()
      .at(-1) ??
    '';
  const map = assembleMap([mapContentOf(input.edges)], settings.featuresFromLine, settings.mapOffset?.[mapDay]);
  const monitor = new Monitor({
    edges: map.edges,
    settings,
    vehicle: vehicleSettings(settings, input.vehicle ?? ''),
    route: input.route && { name: 'route', entries: routeOf(input.route) },
    thresholds: input.thresholds && thresholdsOf(input.thresholds),
  });
  monitor.warnings.unshift(...map.warnings);
  return monitor;
}

/** No error reaches a threshold that is missing or infinite, so such a one would verify everything. */
function thresholdsOf(given: NonNullable<MonitorInput['thresholds']>): PerCheck<{ threshold: number }> {
  return perCheck(({ name }) => {
    const one = given[name];
    const threshold = typeof one === 'object' ? one?.threshold : one;
    if (Number.isFinite(threshold) && threshold > 0) return { threshold };
    throw new InputError('thresholds', `The threshold of ${name} is ${threshold}. Give every check a number above 0.`);
  });
}
