import { parse } from 'csv-parse/sync';
import { distanceBetween } from '../../shared/base/geometry/ellipsoid.ts';
import { simulate } from '../../shared/simulation/simulate.ts';
import { systemFiles } from '../../shared/simulation/systems.ts';

const simulation = simulate({ preset: 'tiny', runsPerDay: 1, runMinutes: 20 });
const [run] = simulation.runs();
const texts = Object.fromEntries([...systemFiles(simulation)].map(({ key, chunks }) => [key, [...chunks()].join('')]));
const logOf = (system) => parse(texts[`candidates/${system}/SIM1/2025-01-13-1.csv`], { columns: true });
const stateAt = ({ timestamp }) => run.stateAt(1000 * Date.parse(timestamp));
const isInTunnel = (row) => simulation.network.edges.find(({ id }) => id === stateAt(row).edgeId).tunnel;

function largestError(rows) {
  const errorOf = (row) =>
    distanceBetween(+row.longitude, +row.latitude, stateAt(row).longitude, stateAt(row).latitude);
  return Math.max(...rows.map(errorOf));
}

test('gnss drifts away in the tunnel, and fusion does not', () => {
  expect(largestError(logOf('fusion'))).toBeLessThan(1);
  expect(largestError(logOf('gnss').filter((row) => !isInTunnel(row)))).toBeLessThan(6);
  expect(largestError(logOf('gnss').filter(isInTunnel))).toBeGreaterThan(30);
});

test('odometry states 5 m + 15%, and counts 2% too far', () => {
  const far = logOf('odometry').filter((row) => row.D_LRBG > 500);
  expect(far.length).toBeGreaterThan(10);
  for (const row of far) expect(row.D_LRBG / ((row.L_DOUBTOVER - 5) / 0.15)).toBeCloseTo(1.02, 2);
});

test('the areas are tunnels and nodes', () => {
  const { features } = JSON.parse(texts['areas/simulated.geojson']);
  expect(new Set(features.map(({ properties }) => properties.kind))).toEqual(new Set(['tunnel', 'node']));
});
