// The passes wait in a scratch file, so that only one edge's are in memory at a time.
import type { ScratchFile } from '../../../base/scratch-file.ts';
import type { Edge } from '../../../model/edge.ts';
import { GATES } from '../constants.ts';
import { type Gates, gatesOf } from './gates.ts';
import { Joints } from './joints.ts';
import { type OtherBranch, otherBranchesOf } from './other-track.ts';

/**
 * What a pass read at each gate, seen along the edge. The attitude is that of the moment when the coach's centre was there.
 * - `lateral`: m to the right of the mapped line. `wheel`: the odometer's m to the next gate.
 * - `roll`, `pitch`, `yaw`: °. `curvature`: 1/m. `speed`: m/s, with no sign. `acceleration`: m/s².
 * - `ahead`: the m by which its position was ahead of the other passes'. NaN where the position is at fault.
 */
const COLUMNS = ['lateral', 'wheel', 'roll', 'pitch', 'yaw', 'curvature', 'speed', 'acceleration', 'ahead'] as const;

export type Crossings = Record<(typeof COLUMNS)[number], Float32Array>;

/** What all passes of one run's day share. */
export interface PassSource {
  /** An index into the survey's vehicles. */
  vehicle: number;
  run: string;
  day: string;
}

/** A vehicle's positions are far better with an RTK fix than without, so it counts as two receivers. */
export const receiverOf = (vehicle: number, isRtk: boolean): number => 2 * vehicle + Number(isRtk);

/** One movement over some neighbouring gates of an edge. */
export interface StoredPass {
  source: PassSource;
  /** Its UTC date. */
  date: string;
  edge: PassedEdge;
  /** Its gates are `first` up to `first + count`. */
  first: number;
  count: number;
  /** 1 if it drove along the edge, else -1. */
  sense: number;
  /** 1 if the coach's x-axis pointed along the edge, -1 if against it, and 0 if the recording cannot tell. */
  facing: number;
  /** See `receiverOf`. */
  receiver: number;
  offset: number;
}

export type Pass = StoredPass & Crossings;

export interface PassedEdge {
  gates: Gates;
  otherBranches: OtherBranch[];
  /** The latest day first. */
  passes: StoredPass[];
  /** Per gate, the number of days with a pass, and the earliest of them as a number. */
  dayCount: Uint8Array;
  earliestDay: Int32Array;
}

export function emptyCrossings(count: number): Crossings {
  return viewsOf(new Float32Array(COLUMNS.length * count).fill(NaN), count);
}

function viewsOf(all: Float32Array, count: number): Crossings {
  const at = (place: number): Float32Array => all.subarray(place * count, (place + 1) * count);
  // One literal is much quicker than a loop over the names, and this runs for every pass.
  return {
    lateral: at(0),
    wheel: at(1),
    roll: at(2),
    pitch: at(3),
    yaw: at(4),
    curvature: at(5),
    speed: at(6),
    acceleration: at(7),
    ahead: at(8),
  };
}

export class PassStore {
  readonly edges = new Map<string, PassedEdge>();
  /** The passes of each movement, in the order in which it made them. */
  readonly movements: StoredPass[][] = [];
  readonly joints: Joints;
  private readonly map: ReadonlyMap<string, Edge>;
  private readonly scratch: ScratchFile;
  private size = 0;

  constructor(map: ReadonlyMap<string, Edge>, scratch: ScratchFile) {
    this.map = map;
    this.scratch = scratch;
    this.joints = new Joints(map);
  }

  /** Undefined if the map has no such edge. */
  edge(id: string): PassedEdge | undefined {
    const edge = this.map.get(id);
    if (edge && !this.edges.has(id)) {
      const gates = gatesOf(edge, this.joints);
      this.edges.set(id, {
        gates,
        otherBranches: otherBranchesOf(gates, this.joints),
        passes: [],
        dayCount: new Uint8Array(gates.count),
        earliestDay: new Int32Array(gates.count),
      });
    }
    return this.edges.get(id);
  }

  /** Whether a pass of this day is still wanted on some of these gates. Days must come from the latest to the earliest. */
  wants({ dayCount, earliestDay }: PassedEdge, from: number, to: number, day: string): boolean {
    const number = dayNumber(day);
    for (let k = from; k < to; k++) if (dayCount[k] < GATES.mostDays || earliestDay[k] === number) return true;
    return false;
  }

  add(pass: Omit<StoredPass, 'offset'>, crossings: Crossings, from: number): StoredPass {
    const { edge, first, count, source, date, sense, facing, receiver } = pass;
    const all = new Float32Array(COLUMNS.length * count);
    COLUMNS.forEach((name, place) => all.set(crossings[name].subarray(from, from + count), place * count));
    this.scratch.write(this.size, all);
    const stored = { source, date, edge, first, count, sense, facing, receiver, offset: this.size };
    this.size += all.length;
    edge.passes.push(stored);
    const number = dayNumber(source.day);
    for (let k = first; k < first + count; k++) {
      if (edge.earliestDay[k] === number || edge.dayCount[k] === GATES.mostDays) continue;
      edge.earliestDay[k] = number;
      edge.dayCount[k]++;
    }
    return stored;
  }

  read(pass: StoredPass): Pass {
    return Object.assign(viewsOf(this.scratch.read(pass.offset, COLUMNS.length * pass.count), pass.count), pass);
  }

  passesOf({ passes }: PassedEdge): Pass[] {
    return passes.map((pass) => this.read(pass));
  }

  writeAhead({ offset, count, ahead }: Pass): void {
    this.scratch.write(offset + COLUMNS.indexOf('ahead') * count, ahead);
  }
}

const dayNumber = (day: string): number => Number(day.replaceAll('-', ''));
