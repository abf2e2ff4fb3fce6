import { type Bounds, boundsOf, lengthOf, type Polyline } from '../base/geometry/polyline.ts';
import { countOf, formatInstant, listSome } from '../base/wording.ts';
import { CHECK_NAMES, type CheckName } from '../model/checks.ts';
import { FEATURE_NAMES } from '../model/edge.ts';
import type { MapFileContent } from '../model/map-content.ts';
import type { Recording } from '../model/recording.ts';
import type { readPassages } from './runs/passages.ts';
import type { ReadRecording } from './runs/recording.ts';
import type { readRoute } from './runs/route.ts';

type Read<Reader extends (...args: never[]) => unknown> = Awaited<ReturnType<Reader>>;

const has = (channel: Float64Array): boolean => channel.some((value) => !Number.isNaN(value));

function extentLine(bounds: Bounds): string {
  const [west, south, east, north] = bounds.map((degrees) => degrees.toFixed(6));
  return `extent: latitude ${south} to ${north}, longitude ${west} to ${east}`;
}

const boundsOfAll = (lines: Polyline[]): Bounds =>
  lines
    .map(boundsOf)
    .reduce((a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])]);

/** The checks for which a recording has the channels. */
export function supportedChecks(recording: Recording): CheckName[] {
  const [roll, pitch, yaw, yawRate, speed] = [
    recording.roll,
    recording.pitch,
    recording.yaw,
    recording.yawRate,
    recording.speed,
  ].map(has);
  const supported = { roll, pitch, yaw, curvature: yawRate && speed, longitudinal: speed, geometry: true };
  return CHECK_NAMES.filter((name) => supported[name]);
}

/** How a recording was read, as lines for a person. */
export function describeRecording({ recording, bindings, format, timeScale, notes }: ReadRecording): string[] {
  const { length, epochUs } = recording;
  const seconds = (epochUs[length - 1] - epochUs[0]) / 1e6;
  return [
    `format: ${format}`,
    ...bindings.map(({ field, header, unit }) => `${field.name}: column "${header}"${unit && ` (${unit})`}`),
    ...notes,
    `${countOf(length, 'sample')} from ${formatInstant(epochUs[0])} to ${formatInstant(epochUs[length - 1])}`,
    `time scale: ${timeScale}`,
    `rate: ${seconds > 0 ? `${((length - 1) / seconds).toPrecision(3)} Hz on average` : 'unknown'}`,
    extentLine(boundsOf(recording)),
    `checks it supports: ${supportedChecks(recording).join(', ')}`,
  ];
}

export function describeRoute({ entries }: Read<typeof readRoute>): string[] {
  const ids = entries.map(({ edgeId }) => edgeId);
  return [`${countOf(ids.length, 'edge')}: ${listSome(ids, 20)}`];
}

export function describePassages({ passages, timeScale }: Read<typeof readPassages>): string[] {
  const times = passages.map(({ epochUs }) => epochUs);
  const span = times.length > 0 ? ` from ${formatInstant(times[0])} to ${formatInstant(times[times.length - 1])}` : '';
  return [countOf(passages.length, 'balise passage') + span, `time scale: ${timeScale}`];
}

export function describeMapFile(content: MapFileContent): string[] {
  const { format, placement = [], coarse, edges, relations, features, balises } = content;
  const km = (edges ?? []).reduce((sum, edge) => sum + lengthOf(edge) / 1000, 0);
  const given = FEATURE_NAMES.filter((name) => edges?.some((edge) => edge.features[name]));
  const ranges = Object.entries(features?.values ?? {}).flatMap(([name, values]) => {
    const known = values?.filter((value) => !Number.isNaN(value)).sort();
    return known?.length ? `${name}: ${known[0].toPrecision(5)} to ${known[known.length - 1].toPrecision(5)}` : [];
  });
  return [
    edges && `${countOf(edges.length, 'edge')}, ${km.toFixed(3)} km, ${countOf(relations?.length ?? 0, 'netrelation')}`,
    format && `format: ${format}`,
    edges?.length ? `ids: ${listSome(edges.map(({ id }) => id))}` : undefined,
    edges?.length ? `features: ${given.join(', ') || 'none'}` : undefined,
    edges?.length ? extentLine(boundsOfAll(edges)) : undefined,
    coarse ? 'coarse: its lines may lie metres from the track' : undefined,
    features && `${countOf(features.length, 'feature point')} on ${countOf(features.edgeIds.length, 'edge')}`,
    balises && countOf(balises.length, 'balise'),
    ...ranges,
    ...placement,
  ].filter((line) => line !== undefined);
}
