// Simulated tramway layouts and drives over them, with the truth beside each sample. Nothing here uses the method.
import { Random } from '../../../shared/simulation/random.ts';
import { degreesEast, degreesNorth } from '../../support/straight-line.ts';

const { PI, sin, cos } = Math;

/** Straights and arcs from a pose. A part is [length, curvature]; headings run clockwise from north, in radians. */
function curve(start, ...parts) {
  const at = (metres) => {
    let { east, north, heading } = start;
    for (const [i, [length, curvature]] of parts.entries()) {
      const run = i === parts.length - 1 ? metres : Math.min(metres, length);
      const turn = run * curvature;
      const chord = curvature === 0 ? run : (2 * sin(turn / 2)) / curvature;
      east += chord * sin(heading + turn / 2);
      north += chord * cos(heading + turn / 2);
      heading += turn;
      if ((metres -= run) <= 0) return { east, north, heading, curvature };
    }
  };
  const length = parts.reduce((sum, [metres]) => sum + metres, 0);
  return { length, at, end: at(length) };
}

const arc = (radius, degrees) => [(radius * Math.abs(degrees) * PI) / 180, Math.sign(degrees) / radius];
const turned = (pose) => ({ ...pose, heading: pose.heading + PI });
const balloonAt = (pose, radius) => curve(pose, arc(radius, -60), arc(radius, 300), arc(radius, -60));
const ORIGIN = { east: 0, north: 0, heading: 0.4 };

/** Curves that follow each other, each from a list of parts. */
function chain(ids, partLists) {
  let pose = ORIGIN;
  return Object.fromEntries(
    partLists.map((parts, i) => {
      const track = curve(pose, ...parts);
      pose = track.end;
      return [ids[i], track];
    }),
  );
}

/** Each gives its tracks, and the passes of a drive: "A+" runs along A. `flip()` is a coin. */
export const LAYOUTS = {
  ring: (radius) => ({ tracks: chain('R', [[arc(radius, 360)]]), passes: 'R+ R+ R+' }),
  twoEdgeRing: (radius, straight) => ({
    tracks: chain('AB', [
      [[straight, 0], arc(radius, 180)],
      [[straight, 0], arc(radius, 180)],
    ]),
    passes: 'A+ B+ A+ B+ A+',
  }),
  balloons: (radius, straight, flip) => {
    const S = curve(ORIGIN, [straight, 0]);
    const tracks = { S, L: balloonAt(S.end, radius), M: balloonAt(turned(ORIGIN), radius) };
    const either = () => (flip() ? '+' : '-');
    return { tracks, passes: `S+ L${either()} S- M${either()} S+ L${either()} S-` };
  },
  balloonInOneEdge: (radius, straight) => ({
    tracks: chain('A', [[[straight, 0], arc(radius, -60), arc(radius, 300), arc(radius, -60), [straight, 0]]]),
    passes: 'A+',
  }),
  crossingLoop: (radius, straight) => ({
    tracks: chain('ALB', [[[straight + radius, 0]], [arc(radius, 270)], [[straight + radius, 0]]]),
    passes: 'A+ L+ B+',
  }),
  figureOfEight: (radius) => ({
    tracks: chain('AB', [
      [[radius, 0], arc(radius, 270), [radius, 0]],
      [[radius, 0], arc(radius, -270), [radius, 0]],
    ]),
    passes: 'A+ B+ A+ B+',
  }),
  wye: (radius, straight) => {
    const S = curve(ORIGIN, [straight, 0]);
    const P = curve(S.end, arc(radius, 60));
    const Q = curve(turned(P.end), arc(radius, 60));
    const R = curve(turned(Q.end), arc(radius, 60));
    const [T, U] = [P, Q].map(({ end }) => curve(end, [60, 0]));
    return { tracks: { S, P, Q, R, T, U }, passes: 'S+ P+ T+ T- Q+ U+ U- R+ S-' };
  },
};

const opposite = (passes) => passes.toReversed().map((pass) => ({ ...pass, along: !pass.along }));

/** A layout and a drive, drawn from a seed. `fixed` overrides what would be drawn. */
export function simulateDrive(seed, fixed = {}) {
  const random = new Random('layout', seed);
  const between = (low, high) => random.between(low, high);
  const flip = () => random.chance(0.5);
  const pick = (choices) => random.pick(choices);
  const options = {
    layout: pick(Object.keys(LAYOUTS)),
    radius: 15 * 12 ** (between(0, 1) ** 2),
    straight: between(60, 400),
    interval: pick([0.1, 0.2, 0.5, 1, 1, 2]),
    topSpeed: between(3, 9),
    noise: pick([0.02, 0.1, 0.3]),
    channels: pick(['positions', 'speed', 'all']),
    listsDirections: random.chance(0.25),
    listsOnce: flip(),
    reverses: random.chance(0.4),
    pauses: random.chance(0.4),
    ...fixed,
  };
  // If a pause hid this loop, nothing would tell the way out from the way back.
  if (options.layout === 'balloonInOneEdge') options.pauses = false;
  const { tracks, passes: text } = LAYOUTS[options.layout](options.radius, options.straight, flip);
  const isFlipped = Object.fromEntries(Object.keys(tracks).map((id) => [id, flip()]));
  let passes = text.split(' ').map(([id, sign]) => ({ id, along: sign === '+' }));
  if (flip()) passes = opposite(passes);
  if (options.reverses) passes = [...passes, ...opposite(passes).slice(0, between(1, passes.length + 1))];

  // Where on each pass the drive enters and leaves. It starts, ends and turns within an edge.
  const turnsAfter = (i) => passes[i + 1]?.id === passes[i]?.id && passes[i + 1].along !== passes[i].along;
  const moves = [[]];
  let from = between(0.05, 0.3) * tracks[passes[0].id].length;
  for (const [i, pass] of passes.entries()) {
    const { length } = tracks[pass.id];
    const isLast = i === passes.length - 1;
    const leastTurn = i === 0 || i === passes.length - 2 ? 0.7 : 0.08;
    const to = length * (isLast ? between(0.8, 0.95) : turnsAfter(i) ? between(leastTurn, 0.95) : 1);
    moves.at(-1).push({ ...pass, from, to });
    from = length - to;
    if (!isLast && turnsAfter(i)) moves.push([]);
  }

  const truth = truthOf(moves, tracks, options, flip() ? 1 : -1);
  const resumesAt = options.pauses ? Math.floor(between(0.25, 0.5) * truth.length) : Infinity;
  if (options.pauses) truth.splice(resumesAt, between(0.05, 0.3) * truth.length);
  const scatter = () => options.noise * random.normal();
  const samples = truth.map(({ seconds, east, north, speed, yaw, yawRate }) => ({
    epochUs: 1.7e15 + Math.round(seconds * 1e6),
    longitude: degreesEast(east + scatter()),
    latitude: degreesNorth(north + scatter()),
    ...(options.channels !== 'positions' && { speed }),
    ...(options.channels === 'all' && { roll: 0, pitch: 0, yaw, yawRate }),
  }));
  const listed = passes.filter((pass, i) => !(options.listsOnce && i > 0 && pass.id === passes[i - 1].id));
  const isForward = ({ id, along }) => along !== isFlipped[id];
  return {
    options,
    resumesAt,
    tracks,
    edges: Object.entries(tracks).map(([id, track]) => edgeOf(id, track, isFlipped[id])),
    route: listed.map((pass) => ({
      edgeId: pass.id,
      direction: options.listsDirections ? (isForward(pass) ? 'forward' : 'reverse') : undefined,
    })),
    samples,
    truth: truth.map((point) => ({ ...point, alongEdge: isForward(point) })),
  };
}

/** Each move starts and ends at rest, and the coach then runs the other way. */
function truthOf(moves, tracks, { interval, topSpeed }, facing) {
  const truth = [];
  let [started, driven, tick] = [0, 0, 0];
  for (const [moveIndex, move] of moves.entries()) {
    const length = move.reduce((sum, { from, to }) => sum + to - from, 0);
    const top = Math.min(topSpeed, Math.sqrt(length));
    const duration = length / top + top; // at 1 m/s²
    for (; tick * interval < started + duration; tick++) {
      const time = tick * interval - started;
      const left = duration - time;
      const pace = Math.min(time, top, left);
      const metres = time < top ? time ** 2 / 2 : left < top ? length - left ** 2 / 2 : top * (time - top / 2);
      let rest = metres;
      const { id, along, from } = move.find((pass, i) => {
        if (rest <= pass.to - pass.from || i === move.length - 1) return true;
        rest -= pass.to - pass.from;
      });
      const track = tracks[id];
      const { east, north, heading, curvature } = track.at(along ? from + rest : track.length - from - rest);
      const yaw = (heading * 180) / PI + (along === facing > 0 ? 0 : 180);
      const yawRate = ((along ? curvature : -curvature) * pace * 180) / PI;
      const place = { id, along, moveIndex, east, north, kilometrage: driven + metres };
      const toStop = Math.min(metres, length - metres);
      const toJoint = Math.min(from + rest, track.length - from - rest);
      truth.push({ ...place, toStop, toJoint, seconds: tick * interval, speed: facing * pace, yaw, yawRate });
    }
    started += duration;
    driven += length;
    facing = -facing;
  }
  return truth;
}

function edgeOf(id, track, isFlipped) {
  const count = Math.ceil(track.length / 2);
  const positions = Array.from({ length: count + 1 }, (_, i) => (track.length * i) / count);
  const poses = positions.map((metres) => track.at(isFlipped ? track.length - metres : metres));
  return {
    id,
    coordinates: poses.map(({ east, north }) => [degreesEast(east), degreesNorth(north)]),
    features: poses.map(({ heading, curvature }, i) => ({
      position: positions[i],
      cant: 0,
      gradient: 0,
      radius: (isFlipped ? -1 : 1) / curvature,
      azimuth: ((((heading * 180) / PI + (isFlipped ? 180 : 0)) % 360) + 360) % 360,
    })),
  };
}
