// Compares what the method makes of a simulated drive with the truth.
import { measureLine } from '../../../shared/base/geometry/polyline.ts';
import { linkEdges } from '../../../shared/method/map/topology.ts';
import { inferRoute } from '../../../shared/method/inference/infer-route.ts';
import { checkRun } from '../../../shared/method/check-run.ts';

/** With all channels every check is required, and otherwise geometry alone. */
export function checkDrive({ options, edges, route, samples }) {
  const vehicle = { bogieDistance: 0, ...(options.channels !== 'all' && { requiredChecks: ['geometry'] }) };
  return checkRun({ edges, route, samples, settings: { vehicles: { tram: vehicle } }, vehicle: 'tram' });
}

export function inferredRouteOf({ edges, samples }) {
  const lines = edges.map(({ id, coordinates }) => ({
    id,
    ...measureLine(
      coordinates.map(([x]) => x),
      coordinates.map(([, y]) => y),
    ),
    features: {},
    links: [],
  }));
  linkEdges(lines, []);
  const columns = ['epochUs', 'longitude', 'latitude', 'speed'].map((name) => [
    name,
    Float64Array.from(samples, (sample) => sample[name] ?? NaN),
  ]);
  return inferRoute(lines, { length: samples.length, ...Object.fromEntries(columns) });
}

/** What is wrong with the points that the method made of a drive. */
export function faultsOf({ options, truth, resumesAt, tracks }, points) {
  const faults = [];
  // Kilometrage at a turn is short by twice what the coach drove between two samples.
  const tolerance = 1 + 12 * options.noise + truth.at(-1).moveIndex * (options.interval ** 2 + 10 * options.noise);
  let origin = -truth[0].kilometrage;
  points.forEach((point, i) => {
    const { id, alongEdge, toJoint, toStop, kilometrage } = truth[i];
    if (i === resumesAt) {
      const excess = point.kilometrage - kilometrage - origin;
      const turnsBeside = truth.slice(i - 1, i + 1).filter((point) => point.toStop < 10).length;
      const turns = truth[i].moveIndex - truth[i - 1].moveIndex + turnsBeside;
      const { more, less } = leewayOfPause(options, tracks, turns);
      if (excess > tolerance + more || excess < -tolerance - less)
        faults.push(`the pause before sample ${i} counts ${excess.toFixed(0)} m too much`);
      origin += excess;
    }
    const excess = point.kilometrage - kilometrage - origin;
    if (Math.abs(excess) > tolerance) faults.push(`sample ${i} has ${excess.toFixed(1)} m too much kilometrage`);
    if (point.status !== 'verified' || toJoint < 2 || toStop < 2) return;
    if (point.edgeId !== id || point.alongEdge !== alongEdge) faults.push(`sample ${i} is on the wrong passage`);
  });
  return faults;
}

/** The metres that neither route nor recording tell of a pause with so many turns in or just beside it. */
function leewayOfPause({ layout, listsOnce }, tracks, turns) {
  // Nothing says how far into its edge a turn went, nor on a circuit in which lap or on which edge. Laps that are not listed do not count.
  const less = 2 * turns * Math.max(...Object.values(tracks).map(({ length }) => length));
  const isCircuit = ['ring', 'twoEdgeRing', 'figureOfEight'].includes(layout);
  return { more: isCircuit ? less : 0, less: layout === 'ring' && listsOnce ? Infinity : less };
}
