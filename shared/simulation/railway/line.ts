import {
  type AlignmentNode,
  beside,
  lay,
  type Offset,
  type Shape,
  STEP,
  straight,
  swerve,
  SWERVE_LENGTH,
} from './alignment.ts';
import type { Random } from '../random.ts';
import { Track } from './track.ts';

/** `level` is straight and level open line, and `straight` may climb. */
export type EdgeKind = 'level' | 'straight' | 'curve' | 'helix' | 'approach' | 'switch' | 'platform' | 'loop';

/** Where edges meet. A train passes from any edge below to any edge above, and back. */
export interface Joint {
  below: SimulatedEdge[];
  above: SimulatedEdge[];
}

export interface SimulatedBalise {
  id: string;
  edgeId: string;
  /** m from the edge's start, as the map stores it. */
  position: number;
  direction: 'forward' | 'reverse';
}

export interface SimulatedEdge {
  id: string;
  kind: EdgeKind;
  track: Track;
  /** The map stores it down the line. */
  reversed: boolean;
  lower: Joint;
  upper: Joint;
  /** Of its lower end, m. */
  chainage: number;
  /** The way that trains normally use it: 1 up the line, -1 down, 0 both. */
  traffic: number;
  /** Limit, m/s. */
  speed: number;
  tunnel: boolean;
  balises: SimulatedBalise[];
}

/** Stations form a tree, whose root is the start of the main line. */
export interface Station {
  platforms: SimulatedEdge[];
  below: Station | undefined;
  /** The main line comes before a branch. */
  above: Station[];
}

export interface Network {
  edges: SimulatedEdge[];
  stations: Station[];
  /** m of track */
  length: number;
}

export interface LineDesign {
  double: boolean;
  /** m/s */
  speed: number;
  /** Least and greatest, m. */
  radii: [number, number];
  /** m/m */
  steepest: number;
  /** The azimuth (rad) about which the line winds. */
  bearing: number;
}

/** Through the diverging side of a switch, m/s. */
export const SWITCH_SPEED = 14;

const TRACK_SPACING = 3.8; // m
const LOOP_SPACING = 4.5; // m
const LOOP_LENGTH = 500; // m

/** Where balises lie, as shares of the edge's length. */
const BALISE_PLACES: Partial<Record<EdgeKind, number[]>> = {
  level: [0.3, 0.7],
  straight: [0.4],
  helix: [0.05, 0.5, 0.95],
  platform: [0.22, 0.78],
  loop: [0.22, 0.78],
};

/** Turns a position up the line into one from the edge's start as the map stores it, and back. */
export function mapPosition(edge: SimulatedEdge, position: number): number {
  return edge.reversed ? edge.track.length - position : position;
}

type EdgeTraits = Pick<SimulatedEdge, 'kind' | 'lower' | 'upper' | 'traffic'> & Partial<SimulatedEdge>;

/** Grows one line of a network, piece by piece. Trains keep to the left. */
export class LineBuilder {
  readonly design: LineDesign;
  end: AlignmentNode;
  private readonly network: Network;
  private readonly random: Random;
  /** Per track, from the left: its offset (m), and the joint at the end of the line so far. */
  private readonly offsets: number[];
  private joints: Joint[];

  constructor(network: Network, random: Random, design: LineDesign, start: AlignmentNode, joint?: Joint) {
    this.network = network;
    this.random = random;
    this.design = design;
    this.end = start;
    this.offsets = design.double ? [-TRACK_SPACING / 2, TRACK_SPACING / 2] : [0];
    this.joints = this.offsets.map(() => joint ?? { below: [], above: [] });
  }

  /** Adds one edge to each track. */
  extend(
    kind: EdgeKind,
    shape: Shape,
    gradient: number,
    traits: Partial<SimulatedEdge> = {},
  ): { edges: SimulatedEdge[]; nodes: AlignmentNode[] } {
    const nodes = lay(this.end, shape, gradient);
    const edges = this.offsets.map((offset, i) => {
      const ends = { lower: this.joints[i], upper: { below: [], above: [] } };
      return this.addEdge(nodes, () => [offset, 0, 0], { kind, ...ends, traffic: -Math.sign(offset), ...traits });
    });
    this.end = nodes[nodes.length - 1];
    this.joints = edges.map((edge) => edge.upper);
    return { edges, nodes };
  }

  /** A loop beside each track. On double track, a crossover at each end lets a train turn back. */
  station(below: Station | undefined): Station {
    this.addThroat();
    const { edges, nodes } = this.extend('platform', straight(LOOP_LENGTH), 0);
    const loops = edges.map(({ lower, upper, traffic }, i) => {
      const inner = this.offsets[i];
      const outer = inner + (inner < 0 ? -LOOP_SPACING : LOOP_SPACING);
      const [out, back] = [swerve(inner, outer), swerve(outer, inner)];
      const backFrom = (LOOP_LENGTH - SWERVE_LENGTH) / STEP;
      const offsetAt = (node: number): Offset => out[node] ?? back[node - backFrom] ?? [outer, 0, 0];
      return this.addEdge(nodes, offsetAt, { kind: 'loop', lower, upper, traffic, speed: SWITCH_SPEED });
    });
    this.addThroat();
    const station: Station = { platforms: [...edges, ...loops], below, above: [] };
    below?.above.push(station);
    this.network.stations.push(station);
    return station;
  }

  /** Notes the present end of the left track, so that a branch can be opened there later. */
  branchHere(): (design: LineDesign) => LineBuilder {
    const start = beside(this.end, [this.offsets[0], 0, 0]);
    const [joint] = this.joints;
    return (design) => new LineBuilder(this.network, this.random, design, start, joint);
  }

  private addThroat(): void {
    this.extend('approach', straight(40), 0);
    if (!this.design.double) return;
    const { edges, nodes } = this.extend('approach', straight(SWERVE_LENGTH), 0);
    const offsets = swerve(this.offsets[1], this.offsets[0]);
    const ends = { lower: edges[1].lower, upper: edges[0].upper };
    this.addEdge(nodes, (node) => offsets[node], { kind: 'switch', ...ends, traffic: 0, speed: SWITCH_SPEED });
    this.extend('approach', straight(40), 0);
  }

  private addEdge(nodes: AlignmentNode[], offsetAt: (node: number) => Offset, traits: EdgeTraits): SimulatedEdge {
    const number = this.network.edges.length + 1;
    const id = `E${number}`;
    const track = new Track(nodes.map((node, i) => beside(node, offsetAt(i))));
    const balises = (BALISE_PLACES[traits.kind] ?? []).map((share, i): SimulatedBalise => ({
      id: `B${number}-${i + 1}`,
      edgeId: id,
      position: Math.round(share * track.length),
      direction: this.random.chance(0.5) ? 'forward' : 'reverse',
    }));
    const usual = { speed: this.design.speed, tunnel: false, chainage: nodes[0].chainage };
    const edge = { id, track, balises, reversed: this.random.chance(0.5), ...usual, ...traits };
    edge.lower.above.push(edge);
    edge.upper.below.push(edge);
    this.network.edges.push(edge);
    this.network.length += track.length;
    return edge;
  }
}
