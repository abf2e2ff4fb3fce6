import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { type AlignmentNode, curve, straight } from './alignment.ts';
import { LineBuilder, type LineDesign, type Network, type Station, SWITCH_SPEED } from './line.ts';
import { Random } from '../random.ts';

/** An invented line, placed in the valley of the Vorderrhein. */
const ORIGIN: AlignmentNode = {
  longitude: 8.87,
  latitude: 46.7,
  height: 1050,
  azimuth: 65 * RADIANS_PER_DEGREE,
  gradient: 0,
  curvature: 0,
  cant: 0,
  chainage: 0,
};

const MAIN_LINE: LineDesign = { double: true, speed: 30, radii: [600, 1400], steepest: 0.012, bearing: ORIGIN.azimuth };
const MOUNTAIN_BRANCH: LineDesign = { double: false, speed: 20, radii: [300, 600], steepest: 0.025, bearing: 0 };
const VALLEY_BRANCH: LineDesign = { ...MAIN_LINE, double: false, bearing: -15 * RADIANS_PER_DEGREE };
const SINGLE_LINE: LineDesign = { ...MAIN_LINE, double: false, speed: 28 };

/** Between two stations. */
const MOST_BENDS = 8;

const HELIX = { radius: 300, angle: 420 * RADIANS_PER_DEGREE, gradient: 0.025 };

/** A double-track main line and single-track branches, with at least `kilometres` of track. */
export function buildNetwork(seed: number, kilometres: number): Network {
  const random = new Random(seed, 'network');
  const network: Network = { edges: [], stations: [], length: 0 };
  const mostBends = Math.min(MOST_BENDS, Math.round(kilometres / 16));
  const bends = (): number => Math.max(1, Math.round(random.between(0.6, 1) * mostBends));

  const main = new LineBuilder(network, random, MAIN_LINE, ORIGIN);
  const junctions: { station: Station; open: (design: LineDesign) => LineBuilder }[] = [];
  let previous = main.station(undefined);
  do {
    addSection(main, random, bends());
    previous = main.station(previous);
    junctions.push({ station: previous, open: main.branchHere() });
  } while (network.length < 1000 * Math.min(0.55 * kilometres, 9 * Math.sqrt(kilometres)));

  const branchCount = Math.min(junctions.length, Math.max(1, Math.floor(Math.sqrt(kilometres) / 3) - 1));
  for (let i = 0; i < branchCount; i++) {
    const goal = network.length + (1000 * kilometres - network.length) / (branchCount - i);
    const junction = junctions[Math.floor((i * junctions.length) / branchCount)];
    const branch = junction.open(i === 0 ? MOUNTAIN_BRANCH : VALLEY_BRANCH);
    branch.extend('switch', curve(450, -0.5, 0), 0, { speed: SWITCH_SPEED });
    if (i === 0) addHelix(branch);
    else addSection(branch, random, bends());
    previous = branch.station(junction.station);
    while (network.length < goal) {
      addSection(branch, random, bends());
      previous = branch.station(previous);
    }
  }
  return network;
}

/** One single-track line with no branches, with at least `kilometres` of track. */
export function buildLine(seed: number, kilometres: number): Network {
  const random = new Random(seed, 'network');
  const network: Network = { edges: [], stations: [], length: 0 };
  const line = new LineBuilder(network, random, SINGLE_LINE, ORIGIN);
  let previous = line.station(undefined);
  do {
    addSection(line, random, MOST_BENDS);
    previous = line.station(previous);
  } while (network.length < 1000 * kilometres);
  return network;
}

/** Open line between two stations. It leaves one and reaches the other on the level. */
function addSection(line: LineBuilder, random: Random, bends: number): void {
  const { steepest, radii, speed, bearing } = line.design;
  const addCurve = (gradient: number): void => {
    const astray = line.end.azimuth - bearing;
    const side = random.chance(0.5 + astray) ? -1 : 1;
    const shape = curve(random.between(...radii), side * random.between(0.12, 0.55), speed);
    line.extend('curve', [...straight(20), ...shape, ...straight(20)], gradient, {
      tunnel: bends > 1 && random.chance(0.1),
    });
  };
  line.extend('level', straight(random.between(500, 700)), 0);
  let gradient = 0;
  for (let bend = 0; bend < bends; bend++) {
    const trend = (ORIGIN.height - line.end.height) / 1000;
    if (bend === 0 || random.chance(0.4))
      gradient = steepest * Math.max(-1, Math.min(1, random.between(-1, 1) + trend));
    addCurve(gradient);
    line.extend('straight', straight(random.between(200, 450)), gradient);
  }
  addCurve(gradient / 3);
  line.extend('approach', straight(100), 0);
}

/** More than a full turn, so that the tunnel passes over itself. */
function addHelix(line: LineBuilder): void {
  line.extend('approach', straight(250), HELIX.gradient);
  line.extend('helix', curve(HELIX.radius, -HELIX.angle, line.design.speed), HELIX.gradient, { tunnel: true });
  line.extend('approach', straight(300), 0);
}
