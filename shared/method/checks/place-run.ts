import { InputError } from '../../base/errors.ts';
import { lengthOf } from '../../base/geometry/polyline.ts';
import { countOf, formatCount, listSome } from '../../base/wording.ts';
import type { Balise, Edge } from '../../model/edge.ts';
import type { BalisePassage, Recording, RouteEntry } from '../../model/recording.ts';
import type { Settings, VehicleSettings } from '../../model/settings.ts';
import { closestApproach } from '../matching/approach.ts';
import { matchRoute } from '../matching/match.ts';
import { followMotion } from '../matching/motion.ts';
import type { RouteStep } from '../matching/orientation.ts';
import { routeWarnings } from '../matching/route-warnings.ts';
import { type CheckedPassage, checkPassages, hasFailed, markFailedStretches } from './balises.ts';
import { calibrated } from './calibrated.ts';
import { type AttitudeSettings, attitudeSettingsOf } from './expected-attitude.ts';
import { gradientUnitWarnings } from './gradient-unit.ts';
import type { PlacedRun } from './samples.ts';
import { findUnsupported } from './support.ts';

export interface RunInputs {
  /** What messages call the two. */
  recordingName: string;
  routeName: string;
  recording: Recording;
  route: RouteEntry[];
  edges: ReadonlyMap<string, Edge>;
  passages: BalisePassage[];
  balises: ReadonlyMap<string, Balise>;
}

export interface Placement extends PlacedRun {
  model: AttitudeSettings;
  passages: CheckedPassage[];
  /** See `findUnsupported`. */
  unsupported?: Uint8Array;
  warnings: string[];
}

/** A recording that stays further (m) from its route is not of that route. */
const FURTHEST_APPROACH = 1000;

/** Each pass over an edge gets a copy of its line and its features. So many points take about 2 GB. */
const MOST_ROUTE_POINTS = 8_000_000;

/** In km. That is more than the longest recording can cover. */
const LONGEST_ROUTE = 50_000;

/** Calibrates a recording and puts it on its route, or refuses it. */
export function placeRun(inputs: RunInputs, settings: Settings, vehicle: VehicleSettings): Placement {
  const { steps, warnings } = routeStepsOf(inputs);
  requireNearRoute(steps, inputs);
  const recording = calibrated(inputs.recording, vehicle);
  const match = matchRoute(steps, recording);
  warnings.push(...routeWarnings(inputs.routeName, inputs.route, inputs.edges, match.directions));
  const run = { recording, match, motion: followMotion(match, recording) };
  warnings.push(...gradientUnitWarnings(run));

  const baliseModel = { antennaOffset: vehicle.baliseAntennaOffset, tolerance: settings.baliseTolerance };
  const passages = checkPassages(inputs.passages, inputs.balises, run, baliseModel);
  const warnOf = (some: CheckedPassage[], what: string): void => {
    if (some.length === 0) return;
    warnings.push(
      `${countOf(some.length, 'balise passage')} ${what}: ${listSome(some.map((passage) => passage.baliseId))}.`,
    );
  };
  warnOf(passages.filter(hasFailed), 'failed');
  warnOf(
    passages.filter(({ outcome }) => outcome === 'unknown_balise'),
    'at balises that the map lacks',
  );
  warnOf(
    passages.filter(({ outcome }) => outcome === 'not_recorded'),
    'at times that the recording does not cover',
  );

  const baliseFailed = markFailedStretches(settings.baliseCheck === 'enforce' ? passages : [], recording.epochUs);
  return {
    ...run,
    baliseFailed,
    passages,
    unsupported: findUnsupported(match, recording),
    warnings,
    model: attitudeSettingsOf(settings, vehicle),
  };
}

function requireBoundedRoute(routeName: string, steps: RouteStep[]): void {
  let [points, km] = [0, 0];
  for (const { edge } of steps) {
    const profiles = Object.values(edge.features);
    points += Math.max(edge.position.length, ...profiles.map(({ position }) => position.length));
    km += lengthOf(edge) / 1000;
  }
  if (points <= MOST_ROUTE_POINTS && km <= LONGEST_ROUTE) return;
  throw new InputError(
    routeName,
    `The route is too long for one run: it has ${formatCount(Math.round(km))} km and ${formatCount(points)} map points, and the limits are ${formatCount(LONGEST_ROUTE)} km and ${formatCount(MOST_ROUTE_POINTS)} points. List only the edges of this run, or split the run.`,
  );
}

/** The route's edges that the map has, with a warning of the others. */
export function routeStepsOf({ route, edges, routeName }: Pick<RunInputs, 'route' | 'edges' | 'routeName'>): {
  steps: RouteStep[];
  warnings: string[];
} {
  const steps = route.flatMap(({ edgeId, direction }): RouteStep[] => {
    const edge = edges.get(edgeId);
    return edge ? [{ edge, forward: direction && direction === 'forward' }] : [];
  });
  const unknown = [...new Set(route.map(({ edgeId }) => edgeId))].filter((id) => !edges.has(id));
  if (steps.length === 0) {
    throw new InputError(
      routeName,
      `The map has none of its edges (${listSome(unknown)}). Use the ids of the map that is valid for this run.`,
    );
  }
  requireBoundedRoute(routeName, steps);
  const gaps = `${routeName} names ${countOf(unknown.length, 'edge')} that the map lacks, each taken as a gap: ${listSome(unknown)}.`;
  return { steps, warnings: unknown.length > 0 ? [gaps] : [] };
}

function requireNearRoute(steps: RouteStep[], { recording, recordingName }: RunInputs): void {
  const { longitude, latitude } = recording;
  const closest = closestApproach(steps, longitude, latitude, FURTHEST_APPROACH);
  if (closest > FURTHEST_APPROACH) {
    const remedy =
      closestApproach(steps, latitude, longitude, FURTHEST_APPROACH) <= FURTHEST_APPROACH
        ? 'Latitude and longitude look swapped: exchange them in the recording, or in the map.'
        : 'Check that the route belongs to this run, and the coordinate systems of recording and map.';
    throw new InputError(
      recordingName,
      `It never comes within 1 km of its route (at best ${(closest / 1000).toFixed(1)} km). ${remedy}`,
    );
  }
}
