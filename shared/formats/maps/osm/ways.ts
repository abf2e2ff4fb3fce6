import { InputError } from '../../../base/errors.ts';
import type { Traffic } from '../../../model/edge.ts';
import { MOST_VERTICES_OF_EDGE } from '../../files/map-budget.ts';
import { COARSE_EDGE, tooManyVertices } from '../lines/edge-line.ts';
import { isTrackInUse, isTunnel, trafficOf } from '../lines/osm-tags.ts';
import { filterOf, nothingMatches, type Properties } from '../lines/properties.ts';
import type { MapReading } from '../lines/reading.ts';

/** Numbers that are gathered one by one, outside the heap. */
export class NumberList {
  length = 0;
  private room = new Float64Array(1024);

  push(value: number): void {
    if (this.length === this.room.length) {
      const larger = new Float64Array(Math.ceil(1.5 * this.length));
      larger.set(this.room);
      this.room = larger;
    }
    this.room[this.length++] = value;
  }

  get values(): Float64Array {
    return this.room.subarray(0, this.length);
  }
}

/** The ways of a file that are track. The vertices of all ways are numbered in one sequence. */
export class TrackWays {
  readonly ids: string[] = [];
  /** Per way, its first vertex, and then the number of all. */
  readonly starts = [0];
  /** Per way. */
  readonly traffic: (Traffic | undefined)[] = [];
  readonly isTunnel: boolean[] = [];
  private readonly fileName: string;
  private readonly reading: MapReading;
  private readonly isWanted: (tags: Properties) => boolean;
  private firstTags: Properties | undefined;

  constructor(fileName: string, reading: MapReading) {
    this.fileName = fileName;
    this.reading = reading;
    this.isWanted = filterOf(reading.settings.edges);
  }

  accepts(tags: Properties): boolean {
    if (!isTrackInUse(tags)) return false;
    this.firstTags ??= tags;
    return this.isWanted(tags);
  }

  add(id: string, vertices: number, tags: Properties): void {
    if (vertices > MOST_VERTICES_OF_EDGE) throw tooManyVertices(this.fileName, `The way "${id}"`);
    const total = this.starts[this.ids.length] + vertices;
    this.ids.push(id);
    this.starts.push(total);
    this.traffic.push(trafficOf(tags));
    this.isTunnel.push(isTunnel(tags));
    this.reading.budget.require(this.fileName, { edges: COARSE_EDGE * this.ids.length, points: total });
  }

  requireSome(): void {
    if (this.ids.length > 0) return;
    if (this.firstTags) throw nothingMatches(this.fileName, this.firstTags);
    throw new InputError(
      this.fileName,
      'It holds no railway track in use. Export the ways tagged railway=rail, with their nodes.',
    );
  }
}
