// Equation 17 of docs/refined-model.md. A line with exact vertices gives the track's direction by itself.
// So it shows whether the feature table lies where it belongs, with no run at all.
import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { medianOf, spreadOf } from '../../base/robust.ts';
import { countOf, listSome } from '../../base/wording.ts';
import { type Edge, SHAPE_FEATURES, type ShapeFeature } from '../../model/edge.ts';
import { MISPLACEMENT } from './constants.ts';
import { TableHeading } from './table-heading.ts';

/** A line as straight pieces. Chord i runs from `position[i]` to `position[i + 1]`, in the `direction[i]` (rad). */
interface Chords {
  position: number[];
  direction: number[];
}

/** How the lines' direction differs from the table's azimuth on straight track, rad. */
interface OnStraights {
  /** The median. It is not 0 if the azimuths count from a grid's north. */
  turn: number;
  sigma: number;
}

interface WindowShift {
  /** m: the window's middle, and the shift with its standard deviation. */
  position: number;
  shift: number;
  sigma: number;
  /** rad: the RMS of the change of azimuth that this shift makes. */
  effect: number;
}

const FULL_TURN = 2 * Math.PI;
const shortWay = (radians: number): number => radians - FULL_TURN * Math.round(radians / FULL_TURN);

/** Gives each azimuth and curvature that came from a table its `misplacement`, and warns of the large ones. */
export function measureMisplacement(edges: Edge[]): string[] {
  const compared = edges.filter((edge) => !edge.coarse && SHAPE_FEATURES.some((name) => isFromTable(edge, name)));
  const straights = compareStraights(compared);
  const named: { id: string; metres: number }[] = [];
  for (const edge of compared) {
    const chords = chordsOf(edge);
    let metres = 0;
    for (const name of SHAPE_FEATURES) {
      const profile = edge.features[name];
      if (!profile || profile.exact) continue;
      const windows = compareWithLine(new TableHeading(profile, name), chords, straights.turn);
      if (windows.length === 0) continue;
      profile.misplacement = { position: windows.map(({ position }) => position), metres: windows.map(beyondNoise) };
      const clear = windows.filter((window) => isBeyondDoubt(window, straights));
      metres ||= medianOf(clear.length, (i) => clear[i].shift) || 0;
    }
    if (metres !== 0) named.push({ id: edge.id, metres });
  }
  if (named.length === 0) return [];
  const places = named
    .sort((a, b) => Math.abs(b.metres) - Math.abs(a.metres))
    .map(({ id, metres }) => `${id} (${Math.abs(metres).toFixed(1)} m too ${metres > 0 ? 'late' : 'early'})`);
  return [
    `The feature table is misplaced along the line on ${countOf(named.length, 'edge')}: ${listSome(places, 10)}. ` +
      'The refined method widens its bounds there. Correct the positions of those rows.',
  ];
}

const isFromTable = ({ features }: Edge, name: ShapeFeature): boolean =>
  features[name] !== undefined && !features[name].exact;

/** To the centimetre, which keeps the compiled map small. */
function beyondNoise({ shift, sigma }: WindowShift): number {
  const metres = Math.sqrt(Math.max(0, shift * shift - (MISPLACEMENT.noiseSigmas * sigma) ** 2));
  return Math.round(100 * Math.sign(shift) * metres) / 100 || 0;
}

/** The line's own errors can mimic a small shift. That widens a bound too, but the table is not blamed for it. */
function isBeyondDoubt({ shift, sigma, effect }: WindowShift, straights: OnStraights): boolean {
  const { namedMetres, clearSigmas } = MISPLACEMENT;
  return Math.abs(shift) >= Math.max(namedMetres, clearSigmas * sigma) && effect >= clearSigmas * straights.sigma;
}

function chordsOf({ longitude, latitude, position }: Edge): Chords {
  const scale = new LocalScale();
  const chords: Chords = { position: [0], direction: [] };
  for (let from = 0, to = 1; to < position.length; to++) {
    if (position[to] - position[from] < MISPLACEMENT.shortestChord) continue;
    const { east, north } = scale.at((latitude[from] + latitude[to]) / 2);
    chords.position.push(position[to]);
    chords.direction.push(
      Math.atan2((longitude[to] - longitude[from]) * east, (latitude[to] - latitude[from]) * north),
    );
    from = to;
  }
  return chords;
}

function compareStraights(edges: Edge[]): OnStraights {
  const turns: number[] = [];
  for (let i = 0; i < edges.length; i += Math.ceil(edges.length / MISPLACEMENT.turnEdges)) {
    const { azimuth } = edges[i].features;
    if (!azimuth) continue;
    const table = new TableHeading(azimuth, 'azimuth');
    const { position, direction } = chordsOf(edges[i]);
    for (let chord = 0; chord < direction.length; chord++) {
      const { mean, slope } = table.read(position[chord], position[chord + 1]);
      if (Math.abs(slope) < MISPLACEMENT.straightCurvature) turns.push(shortWay(direction[chord] - mean));
    }
  }
  const turn = medianOf(turns.length, (i) => turns[i]) || 0;
  return { turn, sigma: spreadOf(turns.length, (i) => turns[i] - turn) || 0 };
}

/** The windows in which the line is curved and exact enough to tell. */
function compareWithLine(table: TableHeading, chords: Chords, turn: number): WindowShift[] {
  const { windowLength, fewestChords, exactSigma, clearSigmas } = MISPLACEMENT;
  const { position } = chords;
  const count = chords.direction.length;
  const windows: WindowShift[] = [];
  for (let from = 0, to = 0; to < count; from = (from + to + 1) >> 1) {
    const isShort = (): boolean => to - from < fewestChords || position[to] - position[from] < windowLength;
    while (to < count && isShort()) to++;
    while (from > 0 && isShort()) from--;
    const window = fitWindow(table, chords, from, to, turn);
    if (window && (window.sigma <= exactSigma || Math.abs(window.shift) >= clearSigmas * window.sigma))
      windows.push(window);
  }
  return windows;
}

/** The shift (m) at which the table fits the chords `from` up to `to` best. Undefined if the fit does not settle. */
function fitWindow(
  table: TableHeading,
  { position, direction }: Chords,
  from: number,
  to: number,
  turn: number,
): WindowShift | undefined {
  const { fewestChords, independentChords, leastScatter, turnSigma, straightCurvature } = MISPLACEMENT;
  const { settledMetres, mostRounds, reach } = MISPLACEMENT;
  for (let round = 0, shift = 0; round < mostRounds && Math.abs(shift) <= reach; round++) {
    // The sums of the residual r and the slope h, and of their products.
    let [n, r, h, rr, rh, hh] = [0, 0, 0, 0, 0, 0];
    let [lowest, highest] = [Infinity, -Infinity];
    let origin = table.hasNorth ? turn : NaN;
    for (let chord = from; chord < to; chord++) {
      const { mean, slope } = table.read(position[chord] + shift, position[chord + 1] + shift);
      if (Number.isNaN(mean)) continue;
      if (Number.isNaN(origin)) origin = direction[chord] - mean;
      const residual = shortWay(direction[chord] - mean - origin);
      n++;
      r += residual;
      h += slope;
      rr += residual * residual;
      rh += residual * slope;
      hh += slope * slope;
      lowest = Math.min(lowest, slope);
      highest = Math.max(highest, slope);
    }
    if (n < fewestChords / 2 + 1) break;
    // About their means, they tell the shift from how the curvature changes. The means tell it from the curve's turn.
    const [rrCentred, rhCentred, hhCentred] = [rr - (r * r) / n, rh - (r * h) / n, Math.max(0, hh - (h * h) / n)];
    const misfit = (rrCentred - ((rhCentred * rhCentred) / hhCentred || 0)) / (n - 2);
    const variance = (Math.max(misfit, (leastScatter * RADIANS_PER_DEGREE) ** 2) * n) / independentChords;
    const ofMeans = table.hasNorth ? 1 / (n * n * ((turnSigma * RADIANS_PER_DEGREE) ** 2 + variance / n)) : 0;
    // The table's own noise is no change of curvature. Nor is one odd chord, which may only hold a step.
    const oddest = Math.max(highest - h / n, h / n - lowest);
    const ofChanges = hhCentred - oddest * oddest > n * straightCurvature ** 2 ? 1 / variance : 0;
    const information = hhCentred * ofChanges + h * h * ofMeans;
    const step = (rhCentred * ofChanges + r * h * ofMeans) / information;
    shift += step;
    if (!(Math.abs(step) < settledMetres)) continue;
    return {
      position: Math.round((position[from] + position[to]) / 2),
      shift,
      sigma: Math.sqrt(1 / information + table.stepVariance(position[from] + shift, position[to] + shift)),
      effect: Math.abs(shift) * Math.sqrt(hh / n),
    };
  }
  return undefined;
}
