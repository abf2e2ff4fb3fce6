import { LocalScale } from './ellipsoid.ts';
import type { Polyline } from './polyline.ts';

const LEAF_SHIFT = 3;
const LEAF_SIZE = 1 << LEAF_SHIFT; // segments

/** A stretch of so few leaves is quicker to walk than to find in the tree. */
const FEW_LEAVES = 12;

/** Where a line passes a point. */
export interface Foot {
  segment: number;
  position: number;
  /** m */
  distance: number;
}

/**
 * Projects points onto a line. Its boxes nest in the line's own order, so that, unlike with a general
 * spatial index, a search can be confined to a stretch of the line.
 */
export class Projector {
  /** The result of the last `project`. */
  readonly foot: Foot = { segment: 0, position: 0.5, distance: 0.5 };
  readonly lastSegment: number;

  private readonly line: Polyline;
  private readonly partOfVertex: Int32Array;
  private readonly leafCount: number;
  /** West, south, east, north per node of a binary heap. */
  private readonly boxes: Float64Array;
  private readonly scale = new LocalScale();
  private longitude = 0.5;
  private latitude = 0.5;
  private share = 0.5;
  private bestSquare = 0.5;
  private bestShare = 0.5;

  /** A segment whose two vertices differ in `partOfVertex` is left out. */
  constructor(line: Polyline, partOfVertex: Int32Array = new Int32Array(line.position.length)) {
    this.line = line;
    this.partOfVertex = partOfVertex;
    this.lastSegment = line.position.length - 2;
    this.leafCount = 2 ** Math.ceil(Math.log2((this.lastSegment >> LEAF_SHIFT) + 1));
    this.boxes = nestedBoxes(line, this.leafCount);
  }

  /** The nearest point on the segments `low` to `high`. The search starts at the last result, which also wins ties. */
  project(longitude: number, latitude: number, low = 0, high = this.lastSegment): Foot {
    const { foot } = this;
    this.aim(longitude, latitude);
    this.bestSquare = Infinity;
    const firstLeaf = Math.min(Math.max(foot.segment, low), high) >> LEAF_SHIFT;
    this.scanLeaf(firstLeaf, low, high);
    const lowLeaf = low >> LEAF_SHIFT;
    const highLeaf = high >> LEAF_SHIFT;
    if (highLeaf - lowLeaf <= FEW_LEAVES) {
      for (let leaf = lowLeaf; leaf <= highLeaf; leaf++) {
        if (leaf !== firstLeaf && this.squareToBox(this.leafCount + leaf) < this.bestSquare)
          this.scanLeaf(leaf, low, high);
      }
    } else {
      const depth = 32 - Math.clz32(lowLeaf ^ highLeaf);
      this.descend((this.leafCount + lowLeaf) >> depth, depth, low, high, firstLeaf);
    }
    foot.position = this.positionOn(foot.segment, this.bestShare);
    foot.distance = Math.sqrt(this.bestSquare);
    return foot;
  }

  /** Every place within `radius` (m) at which the line comes closer and then leaves again, or breaks off. */
  passages(longitude: number, latitude: number, radius: number, breaksAfterPart: boolean[] = []): Foot[] {
    this.aim(longitude, latitude);
    const leaves = this.leavesWithin(radius);
    const found: Foot[] = [];
    let previousSquare = Infinity;
    let closest = -1; // the segment before this one, while the line is still coming closer
    let closestShare = 0;
    for (let i = 0; i < leaves.length; i++) {
      const first = leaves[i] << LEAF_SHIFT;
      const last = Math.min(first + LEAF_SIZE - 1, this.lastSegment);
      // One step past a run of leaves closes the last passage.
      const end = i + 1 < leaves.length && leaves[i + 1] === leaves[i] + 1 ? last : last + 1;
      for (let segment = first; segment <= end; segment++) {
        let square = Infinity;
        if (segment <= last) {
          if (this.partOfVertex[segment] === this.partOfVertex[segment + 1]) square = this.squareToSegment(segment);
          else if (!breaksAfterPart[this.partOfVertex[segment]]) continue;
        }
        if (square < previousSquare) {
          closest = segment;
          closestShare = this.share;
        } else if (closest >= 0) {
          const distance = Math.sqrt(previousSquare);
          if (distance <= radius)
            found.push({ segment: closest, position: this.positionOn(closest, closestShare), distance });
          closest = -1;
        }
        previousSquare = square;
      }
    }
    return found;
  }

  private aim(longitude: number, latitude: number): void {
    this.longitude = longitude;
    this.latitude = latitude;
    this.scale.at(latitude);
  }

  private positionOn(segment: number, share: number): number {
    const { position } = this.line;
    return share === 1
      ? position[segment + 1]
      : position[segment] + share * (position[segment + 1] - position[segment]);
  }

  private descend(node: number, depth: number, low: number, high: number, doneLeaf: number): void {
    const firstLeaf = (node << depth) - this.leafCount;
    if (firstLeaf << LEAF_SHIFT > high || (firstLeaf + (1 << depth)) << LEAF_SHIFT <= low) return;
    if (depth === 0) return firstLeaf === doneLeaf ? undefined : this.scanLeaf(firstLeaf, low, high);
    const left = this.squareToBox(2 * node);
    const right = this.squareToBox(2 * node + 1);
    const first = depth > 2 && right < left ? 1 : 0;
    if ((first ? right : left) < this.bestSquare) this.descend(2 * node + first, depth - 1, low, high, doneLeaf);
    if ((first ? left : right) < this.bestSquare) this.descend(2 * node + 1 - first, depth - 1, low, high, doneLeaf);
  }

  private scanLeaf(leaf: number, low: number, high: number): void {
    const last = Math.min(((leaf + 1) << LEAF_SHIFT) - 1, high);
    for (let segment = Math.max(leaf << LEAF_SHIFT, low); segment <= last; segment++) {
      if (this.partOfVertex[segment] !== this.partOfVertex[segment + 1]) continue;
      const square = this.squareToSegment(segment);
      if (square < this.bestSquare) {
        this.bestSquare = square;
        this.bestShare = this.share;
        this.foot.segment = segment;
      }
    }
  }

  /** Walks the tree in the line's order, without a stack. */
  private leavesWithin(radius: number): number[] {
    const { boxes, leafCount, longitude, latitude } = this;
    const width = radius / this.scale.east;
    const height = radius / this.scale.north;
    const leaves: number[] = [];
    for (let node = 1; node > 0;) {
      const isNear =
        boxes[4 * node] <= longitude + width &&
        boxes[4 * node + 2] >= longitude - width &&
        boxes[4 * node + 1] <= latitude + height &&
        boxes[4 * node + 3] >= latitude - height;
      if (isNear && node < leafCount) {
        node *= 2;
        continue;
      }
      if (isNear && this.squareToBox(node) <= radius * radius) leaves.push(node - leafCount);
      while (node & 1) node >>= 1;
      if (node > 0) node++;
    }
    return leaves;
  }

  private squareToBox(node: number): number {
    const { boxes, longitude, latitude } = this;
    const west = boxes[4 * node];
    const south = boxes[4 * node + 1];
    const east = boxes[4 * node + 2];
    const north = boxes[4 * node + 3];
    const x = (longitude < west ? west - longitude : longitude > east ? longitude - east : 0) * this.scale.east;
    const y = (latitude < south ? south - latitude : latitude > north ? latitude - north : 0) * this.scale.north;
    return x * x + y * y;
  }

  /** Also sets `share`, the foot's place on the segment from 0 to 1. */
  private squareToSegment(segment: number): number {
    const { longitude, latitude } = this.line;
    const { east, north } = this.scale;
    const x = (this.longitude - longitude[segment]) * east;
    const y = (this.latitude - latitude[segment]) * north;
    const alongX = (longitude[segment + 1] - longitude[segment]) * east;
    const alongY = (latitude[segment + 1] - latitude[segment]) * north;
    const dot = x * alongX + y * alongY;
    const lengthSquare = alongX * alongX + alongY * alongY;
    const share = dot <= 0 ? 0 : dot >= lengthSquare ? 1 : dot / lengthSquare;
    this.share = share;
    const offX = x - share * alongX;
    const offY = y - share * alongY;
    return offX * offX + offY * offY;
  }
}

function nestedBoxes({ longitude, latitude }: Polyline, leafCount: number): Float64Array {
  const boxes = new Float64Array(8 * leafCount);
  for (let leaf = 0; leaf < leafCount; leaf++) {
    let west = Infinity;
    let south = Infinity;
    let east = -Infinity;
    let north = -Infinity;
    const first = leaf << LEAF_SHIFT;
    const last = first < longitude.length - 1 ? Math.min(first + LEAF_SIZE, longitude.length - 1) : -1;
    for (let vertex = first; vertex <= last; vertex++) {
      if (longitude[vertex] < west) west = longitude[vertex];
      if (longitude[vertex] > east) east = longitude[vertex];
      if (latitude[vertex] < south) south = latitude[vertex];
      if (latitude[vertex] > north) north = latitude[vertex];
    }
    const box = 4 * (leafCount + leaf);
    boxes[box] = west;
    boxes[box + 1] = south;
    boxes[box + 2] = east;
    boxes[box + 3] = north;
  }
  for (let box = 4 * (leafCount - 1); box > 0; box -= 4) {
    boxes[box] = Math.min(boxes[2 * box], boxes[2 * box + 4]);
    boxes[box + 1] = Math.min(boxes[2 * box + 1], boxes[2 * box + 5]);
    boxes[box + 2] = Math.max(boxes[2 * box + 2], boxes[2 * box + 6]);
    boxes[box + 3] = Math.max(boxes[2 * box + 3], boxes[2 * box + 7]);
  }
  return boxes;
}
