// What OpenStreetMap's tags say about track.
import type { JunctionKind } from '../../../method/map/topology.ts';
import type { Traffic } from '../../../model/edge.ts';
import type { Properties } from './properties.ts';

const TRACKS = new Set<unknown>([
  'rail',
  'light_rail',
  'narrow_gauge',
  'subway',
  'tram',
  'funicular',
  'monorail',
  'preserved',
]);

/** Set to "yes", each of these makes a way no track in use, whatever its `railway` says. */
const NOT_IN_USE = ['area', 'disused', 'abandoned', 'razed', 'proposed'];

const PREFERRED = 'railway:preferred_direction';

export function isTrackInUse(tags: Properties): boolean {
  return TRACKS.has(tags.railway) && !NOT_IN_USE.some((key) => tags[key] === 'yes');
}

/** A GIS may have turned the value of `oneway` into a number or a truth value. */
export function trafficOf(tags: Properties): Traffic | undefined {
  const oneWay = String(tags.oneway);
  if (['yes', 'true', '1'].includes(oneWay)) return { direction: 'forward', oneWay: true };
  if (['-1', 'reverse'].includes(oneWay)) return { direction: 'reverse', oneWay: true };
  const preferred = tags[PREFERRED];
  if (preferred === 'forward') return { direction: 'forward', oneWay: false };
  return preferred === 'backward' ? { direction: 'reverse', oneWay: false } : undefined;
}

/** Any value but a denial names a kind of tunnel, such as building_passage or avalanche_protector. */
export function isTunnel({ tunnel }: Properties): boolean {
  return Boolean(tunnel) && !['no', 'false', 'f', '0'].includes(String(tunnel).toLowerCase());
}

/** The tags that `trafficOf` reads. */
export function tagsOfTraffic(traffic: Traffic | undefined): Properties {
  if (!traffic) return {};
  const isForward = traffic.direction === 'forward';
  return traffic.oneWay ? { oneway: isForward ? 'yes' : '-1' } : { [PREFERRED]: isForward ? 'forward' : 'backward' };
}

/** A single slip counts as a double one, since its tags do not say on which side it lies. */
export function junctionKindOf(tags: Properties): JunctionKind | undefined {
  if (/^(single|double)_slip$/.test(textOf(tags['railway:switch']))) return 'switch';
  if (tags.railway === 'railway_crossing' || tags.railway === 'tram_crossing') return 'crossing';
  return tags.railway === 'switch' ? 'switch' : undefined;
}

/** GDAL packs the tags that have no column into one, as "key"=>"value". */
export function withOtherTags(properties: Properties): Properties {
  if (!properties.other_tags) return properties;
  const tags = { ...properties };
  for (const [, key, value] of textOf(properties.other_tags).matchAll(/"([\w:]+)"=>"([^"]*)"/g)) tags[key] ??= value;
  return tags;
}

const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

export function coarseWarning(fileName: string): string {
  return `${fileName}: OpenStreetMap's lines may lie metres from the track, and features from them are means over 100 m. A point verified on this map is plausible, but no ground truth for position or for the choice of track. For that, use a surveyed map.`;
}
