// The track that has been drawn so far.
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { ALIGNED, VERTEX_SPACING } from './constants.ts';
import { alignmentOf, cosineOf, offsetBetween, type Pose } from './pose.ts';

/** A drawn point, in one direction of travel. A train passes from any vertex that leads to it to any of `next`. */
export class Vertex implements Pose {
  readonly longitude: number;
  readonly latitude: number;
  readonly east: number;
  readonly north: number;
  /** It was drawn from an exact point. */
  readonly isExact: boolean;
  /** The number of the recording that it was drawn from. */
  readonly recording: number;
  /** That recording ran this way. */
  readonly isAsDrawn: boolean;
  readonly opposite: Vertex;
  next: Vertex[] = [];

  constructor(pose: Pose, isExact: boolean, recording: number, opposite?: Vertex) {
    this.longitude = pose.longitude;
    this.latitude = pose.latitude;
    this.east = opposite ? -pose.east : pose.east;
    this.north = opposite ? -pose.north : pose.north;
    this.isExact = isExact;
    this.recording = recording;
    this.isAsDrawn = opposite === undefined;
    this.opposite = opposite ?? new Vertex(pose, isExact, recording, this);
  }

  get asDrawn(): Vertex {
    return this.isAsDrawn ? this : this.opposite;
  }

  get endsTrack(): boolean {
    return this.next.length === 0;
  }

  get startsTrack(): boolean {
    return this.opposite.endsTrack;
  }

  /** One track leads to it, and one leads on. */
  get isPlain(): boolean {
    return this.next.length === 1 && this.opposite.next.length === 1;
  }

  /** Whether it is `target`, or a train gets there in at most so many steps. */
  leadsTo(target: Vertex, steps: number): boolean {
    let front: Vertex[] = [this];
    for (let step = 0; step < steps && !front.includes(target); step++)
      front = front.length === 1 ? front[0].next : [...new Set(front.flatMap(({ next }) => next))];
    return front.includes(target);
  }
}

/** A drawn vertex beside a point. */
export interface Abreast {
  vertex: Vertex;
  /** m from the drawn track to the point. */
  right: number;
}

/** The side of the index's cells, in degrees of latitude: about 110 m. */
const CELL = 0.001;

/** m. Every point beside a track has a vertex that is no further ahead or behind. */
const ABREAST = 0.8 * VERTEX_SPACING;

const LEAST_ALIGNMENT = cosineOf(ALIGNED);

const cellOf = (degrees: number): number => Math.floor(degrees / CELL);

/** Far cells may share a key, which keeps it a small integer. */
const keyOf = (column: number, row: number): number => ((column & 0x7fff) << 15) | (row & 0x7fff);

export class Sketch {
  /** Each in the direction in which it was drawn. */
  readonly vertices = new Set<Vertex>();
  private readonly cells = new Map<number, Vertex[]>();
  private readonly scale = new LocalScale();

  /** Draws a line through the new vertices. It goes on from `from` and leads into `to`, which are drawn already. */
  addLine(from: Vertex | undefined, vertices: Vertex[], to: Vertex | undefined): void {
    for (const vertex of vertices) {
      this.vertices.add(vertex);
      this.cellAt(vertex).push(vertex);
    }
    const line = [from ?? [], vertices, to ?? []].flat();
    for (let i = 1; i < line.length; i++) {
      line[i - 1].next.push(line[i]);
      line[i].opposite.next.push(line[i - 1].opposite);
    }
  }

  /** Removes the track from a dead end back to the switch before it, if that has at most so many vertices. */
  removeStub(end: Vertex, mostVertices: number): void {
    const stub: Vertex[] = [];
    let inward = end.opposite;
    while (inward.next.length === 1 && inward.opposite.next.length <= 1 && stub.length < mostVertices) {
      stub.push(inward);
      inward = inward.next[0];
    }
    const atSwitch = inward.opposite;
    if (stub.length === 0 || atSwitch.next.length < 2) return;
    atSwitch.next = atSwitch.next.filter((vertex) => vertex !== stub[stub.length - 1].opposite);
    this.remove(stub);
  }

  /** Removes the track through these vertices. The first and the last stay, and only they may be switches. */
  removeLine(line: Vertex[]): void {
    const [first, last] = [line[0], line[line.length - 1].opposite];
    first.next = first.next.filter((vertex) => vertex !== line[1]);
    last.next = last.next.filter((vertex) => vertex !== line[line.length - 2].opposite);
    this.remove(line.slice(1, -1));
  }

  /** No other vertex may lead to these. */
  remove(vertices: Vertex[]): void {
    for (const { asDrawn } of vertices) {
      const cell = this.cellAt(asDrawn);
      if (this.vertices.delete(asDrawn)) cell.splice(cell.indexOf(asDrawn), 1);
    }
  }

  /** The vertices, in groups that are not joined to each other. */
  pieces(): Vertex[][] {
    const left = new Set(this.vertices);
    const pieces: Vertex[][] = [];
    for (const first of left) {
      const piece = new Set([first]);
      for (const vertex of piece) {
        left.delete(vertex);
        for (const { asDrawn } of [...vertex.next, ...vertex.opposite.next]) piece.add(asDrawn);
      }
      pieces.push([...piece]);
    }
    return pieces;
  }

  /** The vertices that lie within so many m beside a pose, and head its way. */
  abreastOf(pose: Pose, metres: number): Abreast[] {
    const scale = this.scale.at(pose.latitude);
    const dx = (metres + ABREAST) / scale.east;
    const dy = (metres + ABREAST) / scale.north;
    const found: Abreast[] = [];
    for (let column = cellOf(pose.longitude - dx); column <= cellOf(pose.longitude + dx); column++) {
      for (let row = cellOf(pose.latitude - dy); row <= cellOf(pose.latitude + dy); row++) {
        for (const drawn of this.cells.get(keyOf(column, row)) ?? []) {
          const alignment = alignmentOf(drawn, pose);
          if (Math.abs(alignment) < LEAST_ALIGNMENT) continue;
          const vertex = alignment > 0 ? drawn : drawn.opposite;
          const { ahead, right } = offsetBetween(vertex, pose, scale);
          if (Math.abs(ahead) <= ABREAST && Math.abs(right) <= metres) found.push({ vertex, right });
        }
      }
    }
    return found;
  }

  private cellAt({ longitude, latitude }: Vertex): Vertex[] {
    const key = keyOf(cellOf(longitude), cellOf(latitude));
    const cell = this.cells.get(key) ?? [];
    this.cells.set(key, cell);
    return cell;
  }
}
