// Reads a day's points as movements. Rejected points are read too, since a fault of the map rejects them all.
import { RADIANS_PER_DEGREE, wrap180 } from '../../../base/geometry/angles.ts';
import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { medianOf } from '../../../base/robust.ts';
import type { ObjectStore, StoredObject } from '../../../lake/object-store.ts';
import { forEachRowGroup, type ColumnGroup } from '../../../lake/row-groups.ts';
import { odometerDistance } from '../../../method/checks/equations.ts';
import { type FixKind, WITHOUT_SATELLITES } from '../../../model/fix-kinds.ts';
import { SAMPLES } from '../constants.ts';

/** Angles and curvature are in the driving frame. Unknown values are NaN. */
const COLUMNS = [
  ...['seconds', 'longitude', 'latitude', 'height', 'roll', 'pitch', 'curvature', 'edgePosition', 'alongEdge'],
  // The yaw runs on beyond 360°, the speed has no sign, and `wheel` is the odometer's m in plan since the sample before.
  ...['yaw', 'speed', 'wheel'],
  // 1 for a fix that is good to centimetres.
  'isRtk',
] as const;

/** Samples of one run that follow each other without a reversal or a gap, at least 2 m apart. */
export interface RunMovement extends Record<(typeof COLUMNS)[number], number[]> {
  /** 1 if the coach drives along its x-axis, else -1. */
  facing: number;
  edgeId: string[];
}

/** A cubic needs so many samples. */
const FEWEST_SAMPLES = 4;

const POINT_COLUMNS = {
  numbers: [
    ...['epoch_us', 'longitude', 'latitude', 'height', 'speed', 'roll', 'pitch', 'yaw', 'curvature'],
    ...['edge_position', 'along_edge', 'running_backwards'],
  ],
  texts: ['run_id', 'edge_id', 'fix_kind'],
} as const;

type PointGroup = ColumnGroup<(typeof POINT_COLUMNS.numbers)[number], (typeof POINT_COLUMNS.texts)[number]>;

/** Gives the movements of each run in a file of `points`. */
export async function forEachRunIn(
  lake: ObjectStore,
  file: StoredObject,
  onRun: (run: string, movements: RunMovement[]) => void,
): Promise<void> {
  const collector = new MovementCollector(onRun);
  await forEachRowGroup(lake, file, POINT_COLUMNS, (points) => collector.add(points));
  collector.endRun();
}

const RTK_FIXED: FixKind = 'rtk-fixed';
const UNUSABLE_FIXES = new Set<string>(WITHOUT_SATELLITES);

class MovementCollector {
  private run = '';
  private movements: RunMovement[] = [];
  private present: RunMovement | undefined;
  /** Of the row before, and the odometer's way since the last sample that was kept. */
  private seconds = NaN;
  private speed = NaN;
  private wheel = 0;
  private readonly scale = new LocalScale();
  private readonly onRun: (run: string, movements: RunMovement[]) => void;

  constructor(onRun: (run: string, movements: RunMovement[]) => void) {
    this.onRun = onRun;
  }

  add(points: PointGroup): void {
    const { numbers, texts } = points;
    for (let row = 0; row < points.length; row++) {
      if (texts.run_id[row] !== this.run) this.endRun(texts.run_id[row]);
      const [seconds, speed] = [numbers.epoch_us[row] / 1e6, Math.abs(numbers.speed[row])];
      const interval = seconds - this.seconds <= SAMPLES.longestInterval ? seconds - this.seconds : NaN;
      const levelShare = Math.cos((numbers.pitch[row] || 0) * RADIANS_PER_DEGREE);
      this.wheel += levelShare * odometerDistance(this.speed, speed, interval);
      this.seconds = seconds;
      this.speed = speed;
      if (texts.fix_kind[row] !== '' && UNUSABLE_FIXES.has(texts.fix_kind[row])) this.present = undefined;
      else if (!(speed < SAMPLES.slowest)) this.consider(points, row);
    }
  }

  endRun(next = ''): void {
    const usable = this.movements.filter(({ seconds }) => seconds.length >= FEWEST_SAMPLES).map(withoutSpikes);
    if (usable.length > 0) this.onRun(this.run, usable);
    [this.run, this.movements, this.present] = [next, [], undefined];
  }

  private consider({ numbers, texts }: PointGroup, row: number): void {
    const facing = numbers.running_backwards[row] ? -1 : 1;
    let movement = this.present;
    if (movement) {
      const last = movement.seconds.length - 1;
      const { east, north } = this.scale;
      const [x, y] = [
        numbers.longitude[row] - movement.longitude[last],
        numbers.latitude[row] - movement.latitude[last],
      ];
      const step = Math.sqrt((x * east) ** 2 + (y * north) ** 2);
      if (step < SAMPLES.shortestStep || this.seconds === movement.seconds[last]) return;
      const hasTurned =
        texts.edge_id[row] === movement.edgeId[last] && numbers.along_edge[row] !== movement.alongEdge[last];
      if (step > SAMPLES.longestStep || hasTurned || facing !== movement.facing) movement = undefined;
    }
    if (!movement) {
      movement = this.present = emptyMovement(facing);
      this.movements.push(movement);
      this.scale.at(numbers.latitude[row]);
    }
    const before = movement.yaw.at(-1) ?? NaN;
    movement.yaw.push(Number.isNaN(before) ? numbers.yaw[row] : before + wrap180(numbers.yaw[row] - before));
    movement.isRtk.push(Number(texts.fix_kind[row] === RTK_FIXED));
    movement.seconds.push(this.seconds);
    movement.speed.push(this.speed);
    movement.wheel.push(this.wheel);
    movement.longitude.push(numbers.longitude[row]);
    movement.latitude.push(numbers.latitude[row]);
    movement.height.push(numbers.height[row]);
    movement.roll.push(numbers.roll[row]);
    movement.pitch.push(numbers.pitch[row]);
    movement.curvature.push(numbers.curvature[row]);
    movement.edgeId.push(texts.edge_id[row]);
    movement.edgePosition.push(numbers.edge_position[row]);
    movement.alongEdge.push(numbers.along_edge[row]);
    this.wheel = 0;
  }
}

function emptyMovement(facing: number): RunMovement {
  const columns = Object.fromEntries(COLUMNS.map((name) => [name, [] as number[]]));
  return { ...(columns as Record<(typeof COLUMNS)[number], number[]>), facing, edgeId: [] };
}

/** Drops each sample whose position leaves the way between its neighbours by more than a train can. */
function withoutSpikes(movement: RunMovement): RunMovement {
  const { seconds, longitude, latitude } = movement;
  const { length } = seconds;
  const { east, north } = new LocalScale().at(latitude[0]);
  const misses = new Float64Array(length);
  for (let i = 1; i < length - 1; i++) {
    const share = (seconds[i] - seconds[i - 1]) / (seconds[i + 1] - seconds[i - 1]);
    const x = (longitude[i] - longitude[i - 1] - share * (longitude[i + 1] - longitude[i - 1])) * east;
    const y = (latitude[i] - latitude[i - 1] - share * (latitude[i + 1] - latitude[i - 1])) * north;
    misses[i] = Math.sqrt(x * x + y * y);
  }
  const ofNoise = SAMPLES.spikeMedians * medianOf(length, (i) => misses[i]);
  const isSpike = (i: number): boolean =>
    misses[i] >
      ofNoise + (SAMPLES.mostAcceleration * (seconds[i] - seconds[i - 1]) * (seconds[i + 1] - seconds[i])) / 2 &&
    misses[i] > misses[i - 1] &&
    misses[i] >= misses[i + 1];
  const spikes: number[] = [];
  for (let i = 1; i < length - 1; i++) if (isSpike(i)) spikes.push(i);
  if (length - spikes.length < FEWEST_SAMPLES) return movement;
  for (const i of spikes.reverse()) {
    movement.wheel[i + 1] += movement.wheel[i];
    for (const name of [...COLUMNS, 'edgeId'] as const) movement[name].splice(i, 1);
  }
  return movement;
}
