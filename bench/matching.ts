import { median } from 'simple-statistics';
import { measureLine } from '../shared/base/geometry/polyline.ts';
import { matchRoute } from '../shared/method/matching/match.ts';
import { followMotion } from '../shared/method/matching/motion.ts';
import type { RouteStep } from '../shared/method/matching/orientation.ts';
import { repeat, secondsOf } from './measure.ts';

const EDGE_LENGTH = 400; // m
const SPEED = 30; // m/s, sampled at 1 Hz

/** A winding line near the equator. */
const placeAt = (metres: number, north = 0): [number, number] => [
  metres / 111_320,
  (north + 300 * Math.sin(metres / 700)) / 110_574,
];

function routeOf(edgeCount: number): RouteStep[] {
  return Array.from({ length: edgeCount }, (_, index) => {
    const points = Array.from({ length: EDGE_LENGTH / 5 + 1 }, (_, i) => placeAt(index * EDGE_LENGTH + 5 * i));
    const line = measureLine(
      points.map(([x]) => x),
      points.map(([, y]) => y),
    );
    return { edge: { id: String(index), ...line, features: {}, links: [] } };
  });
}

async function millionsPerSecond(edgeCount: number, length: number, speed: number, north: number): Promise<string> {
  const route = routeOf(edgeCount);
  const places = Array.from({ length }, (_, i) => placeAt(50 + speed * i + Math.sin(i), north + Math.cos(1.7 * i)));
  const positions = {
    length,
    epochUs: Float64Array.from(places, (_, i) => i * 1e6),
    longitude: Float64Array.from(places, ([x]) => x),
    latitude: Float64Array.from(places, ([, y]) => y),
    speed: new Float64Array(length).fill(speed),
  };
  const repeats = Math.ceil(1e6 / length);
  const match = (): void => {
    for (let i = 0; i < repeats; i++) followMotion(matchRoute(route, positions), positions);
  };
  const seconds = median(await repeat(5, () => secondsOf(match)));
  return `${((repeats * length) / seconds / 1e6).toFixed(1)} million samples/s`;
}

export async function benchMatching(report: (name: string, result: string) => void): Promise<void> {
  report('Matching, 2 h on 540 edges', await millionsPerSecond(540, 7190, SPEED, 0));
  report('Matching, 5,000 edges', await millionsPerSecond(5000, 66_000, SPEED, 0));
  report('Matching, 5 km off the map', await millionsPerSecond(540, 7190, SPEED, 5000));
  report('Matching, a day’s standstill', await millionsPerSecond(540, 86_400, 0, 0));
}
