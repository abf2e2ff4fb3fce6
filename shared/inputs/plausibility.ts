import { DEGREES_PER_RADIAN, wrap180 } from '../geometry/angles.ts';
import { LocalScale } from '../geometry/ellipsoid.ts';
import type { Recording } from './types.ts';

const MOST_LEGS = 600;
/** Fewer observations than this are no evidence. */
const FEWEST = 12;

/** About two seconds of motion, as the positions show it. */
interface Leg {
  from: number;
  middle: number;
  to: number;
  seconds: number;
  /** m/s */
  speed: number;
  /** ° from true north */
  course: number;
}

function findLegs({ length, epochUs, longitude, latitude }: Recording): Leg[] {
  const legs: Leg[] = [];
  const scale = new LocalScale();
  for (let from = 0, to = 0; from < length; from = Math.max(to, from + Math.ceil(length / MOST_LEGS))) {
    for (to = from; to < length - 1 && epochUs[to] - epochUs[from] < 2e6;) to++;
    const seconds = (epochUs[to] - epochUs[from]) / 1e6;
    scale.at(latitude[from]);
    const east = (longitude[to] - longitude[from]) * scale.east;
    const north = (latitude[to] - latitude[from]) * scale.north;
    const speed = Math.hypot(east, north) / seconds;
    if (!(seconds >= 2 && seconds <= 12 && speed > 3)) continue;
    legs.push({
      from,
      middle: (from + to) >> 1,
      to,
      seconds,
      speed,
      course: Math.atan2(east, north) * DEGREES_PER_RADIAN,
    });
  }
  return legs;
}

/** NaN if there are too few values. */
function quantile(values: number[], share: number): number {
  const known = Float64Array.from(values.filter(Number.isFinite)).sort();
  return known.length < FEWEST ? NaN : known[Math.floor(share * (known.length - 1))];
}

const isNear = (value: number, target: number): boolean => Math.abs(value / target - 1) < 0.2;
const setting = (column: string, value: string): string =>
  `Set ${value} under recording.columns.${column} for the vehicle.`;

function speedProblems({ speed }: Recording, legs: Leg[]): string[] {
  const ratio = quantile(
    legs.map((leg) => Math.abs(speed[leg.middle]) / leg.speed),
    0.5,
  );
  if (!(ratio > 1.4 || ratio < 0.7)) return [];
  const units = Object.entries({ 'km/h': 3.6, mph: 2.237, kn: 1.944, 'cm/s': 100, 'mm/s': 1000 });
  const unit = units.find(([, factor]) => Math.abs(ratio / factor - 1) < 0.07)?.[0];
  const problem = `The speed is ${ratio.toPrecision(3)} times what the positions give`;
  return [
    unit
      ? `${problem}, so it looks like ${unit} read as m/s. ${setting('speed', `"unit": "${unit}"`)}`
      : `${problem}. Check its unit, and the times.`,
  ];
}

/** Yaw must lie along the course, forwards or backwards; and which of them must agree with the speed's sign. */
function yawProblems({ yaw, speed }: Recording, legs: Leg[]): string[] {
  const misfit = (turn: (yaw: number) => number): number =>
    quantile(
      legs.map((leg) => Math.abs(wrap180(2 * (turn(yaw[leg.middle]) - leg.course))) / 2),
      0.7,
    );
  const asRead = misfit((value) => value);
  if (asRead > 8) {
    const readings: [(yaw: number) => number, string][] = [
      [
        (value) => value * DEGREES_PER_RADIAN,
        `It looks like radians read as degrees, as roll and pitch may be. ${setting('yaw', '"unit": "rad"')}`,
      ],
      [(value) => -value, `It looks inverted. ${setting('yaw', '"invert": true')}`],
      [(value) => value * 0.9, `It looks like gon. ${setting('yaw', '"unit": "gon"')}`],
      [(value) => 90 - value, 'It seems to count anticlockwise from east. Export it clockwise from north.'],
    ];
    const cause = readings.find(([turn]) => misfit(turn) < 4)?.[1] ?? 'Check its unit and the mounting of the sensor.';
    return [`The yaw is about ${asRead.toFixed(0)}° off the course that the positions give. ${cause}`];
  }
  const signed = legs.filter(({ middle }) => Math.abs(speed[middle]) > 1 && !Number.isNaN(yaw[middle]));
  const contrary = signed.filter(
    ({ middle, course }) => Math.abs(wrap180(yaw[middle] - course)) > 90 !== speed[middle] < 0,
  );
  if (Number.isNaN(asRead) || contrary.length < Math.max(FEWEST / 2, signed.length / 20)) return [];
  if (!speed.some((value) => value < -1)) {
    return [
      'The speed looks unsigned: it is positive while the coach moves against its yaw. Name a column under recording.columns.direction, or export a signed speed.',
    ];
  }
  if (contrary.length < 0.8 * signed.length) return [];
  return [`The speed looks inverted: its sign contradicts yaw and course. ${setting('speed', '"invert": true')}`];
}

function yawRateProblems({ yaw, yawRate }: Recording, legs: Leg[]): string[] {
  const ratios = legs.flatMap(({ from, middle, to, seconds }) => {
    const turning = wrap180(yaw[to] - yaw[from]) / seconds;
    return Math.abs(turning) > 0.3 ? [{ turning, ratio: yawRate[middle] / turning }] : [];
  });
  const ratio = quantile(
    ratios.map((leg) => leg.ratio),
    0.5,
  );
  const size = Math.abs(ratio);
  const ratioTurning = (sign: number): number =>
    quantile(
      ratios.flatMap((leg) => (leg.turning * sign > 0 ? [leg.ratio] : [])),
      0.5,
    );
  if (isNear(size, 1 / DEGREES_PER_RADIAN))
    return [`The yaw rate looks like rad/s read as °/s. ${setting('yaw_rate', '"unit": "rad/s"')}`];
  if (isNear(ratioTurning(1), 1) && isNear(ratioTurning(-1), -1))
    return ['The yaw rate looks unsigned. Export it positive to the right and negative to the left.'];
  return isNear(ratio, -1)
    ? [`The yaw rate looks inverted against the yaw. ${setting('yaw_rate', '"invert": true')}`]
    : [];
}

/** Track is canted into its curves, and a coach's nose follows the slope. */
function attitudeProblems({ roll, pitch, yaw, height }: Recording, legs: Leg[]): string[] {
  const leans: number[] = [];
  const slopes: number[] = [];
  for (const { from, middle, to, seconds, speed, course } of legs) {
    const offCourse = Math.abs(wrap180(yaw[middle] - course));
    const facing = offCourse < 10 ? 1 : offCourse > 170 ? -1 : NaN;
    const sideways = (facing * speed * wrap180(yaw[to] - yaw[from])) / seconds / DEGREES_PER_RADIAN; // m/s²
    if (Math.abs(sideways) > 0.4) leans.push(roll[middle] * Math.sign(sideways));
    const slope = Math.atan((facing * (height[to] - height[from])) / (speed * seconds)) * DEGREES_PER_RADIAN;
    if (Math.abs(slope) > 0.3 && speed > 8) slopes.push(pitch[middle] / slope);
  }
  const problems: string[] = [];
  if (quantile(leans, 0.8) < -1)
    problems.push(`The roll looks inverted: the coach leans out of curves. ${setting('roll', '"invert": true')}`);
  else if (quantile(leans, 0.2) > 0.02 && quantile(leans, 0.95) < 0.13) {
    problems.push(
      `The roll looks like radians read as degrees: it stays near 0.1 in curves. ${setting('roll', '"unit": "rad"')}`,
    );
  }
  if (quantile(slopes, 0.8) < -0.3)
    problems.push(`The pitch looks inverted against the heights. ${setting('pitch', '"invert": true')}`);
  else if (quantile(slopes, 0.25) > 0.008 && quantile(slopes, 0.75) < 0.03) {
    problems.push(
      `The pitch looks like radians read as degrees, against the heights. ${setting('pitch', '"unit": "rad"')}`,
    );
  }
  return problems;
}

/** What parses but contradicts the recording's own positions. */
export function plausibilityProblems(recording: Recording): string[] {
  const legs = findLegs(recording);
  return [speedProblems, yawProblems, yawRateProblems, attitudeProblems].flatMap((judge) => judge(recording, legs));
}
