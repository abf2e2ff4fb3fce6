import { simulate } from '../../shared/simulation/simulate.ts';
import { along, geodesic, parseCsv, readMap, textsOf, turn, worst } from './support.ts';

const RADIAN = 180 / Math.PI;
const tiny = (options = {}) => simulate({ preset: 'tiny', ...options });
const instants = (run, step) => Array.from({ length: 470 / step }, (_, i) => run.startUs + (1 + i * step) * 1e6);

describe.each([1, 2])('the network of seed %i', (seed) => {
  const simulation = tiny({ seed });
  const texts = textsOf(simulation);
  const map = readMap(texts);

  test('has features that describe its own lines', () => {
    const { features } = map;
    const misfits = { azimuth: [], gradient: [], curvature: [] };
    for (let i = 1; i < features.length; i += 3) {
      const [a, b] = [features[i - 1], features[i]];
      if (a.edge_id !== b.edge_id) continue;
      const line = map.edges.get(a.edge_id);
      const span = b.position - a.position;
      const chord = geodesic(along(line, a.position), along(line, b.position));
      const curvature = ({ radius }) => (radius ? 1 / radius : 0);
      misfits.azimuth.push(turn(chord.azimuth, a.azimuth + turn(a.azimuth, b.azimuth) / 2));
      misfits.gradient.push(1000 * along(line, a.position + span / 2).slope - (a.gradient + b.gradient) / 2);
      misfits.curvature.push(turn(a.azimuth, b.azimuth) / RADIAN / span - (curvature(a) + curvature(b)) / 2);
    }
    expect(misfits.azimuth.length).toBeGreaterThan(300);
    expect(worst(misfits.azimuth)).toBeLessThan(0.15);
    expect(worst(misfits.gradient)).toBeLessThan(0.6);
    expect(worst(misfits.curvature)).toBeLessThan(3e-4);
    expect(features.filter(({ cant, radius }) => cant * radius < 0)).toEqual([]);
    expect(worst(features.map(({ cant }) => cant))).toBeGreaterThan(100);
  });

  test('joins related edges, smoothly where a train may pass', () => {
    expect(new Set(map.relations.map(({ navigability }) => navigability))).toEqual(new Set(['both', 'none']));
    for (const { netelementA, netelementB, positionOnA, positionOnB, navigability } of map.relations) {
      const from = (id, end) => (end ? map.edges.get(id).toReversed() : map.edges.get(id));
      const [a, b] = [from(netelementA, positionOnA), from(netelementB, positionOnB)];
      expect(geodesic(a[0], b[0]).length).toBeLessThan(0.003);
      expect(a[0].height).toBeCloseTo(b[0].height, 2);
      const angle = Math.abs(turn(geodesic(a[0], a[1]).azimuth, geodesic(b[0], b[1]).azimuth));
      expect(Math.abs(angle - (navigability === 'both' ? 180 : 0))).toBeLessThan(1);
    }
  });

  test('has a helix that passes 47 m over itself', () => {
    const helix = map.edges.get(simulation.network.edges.find(({ kind }) => kind === 'helix').id);
    const others = helix.slice(60).map((vertex) => ({ ...vertex, apart: geodesic(helix[15], vertex).length }));
    const nearest = others.sort((a, b) => a.apart - b.apart)[0];
    expect(nearest.apart).toBeLessThan(5.1);
    expect(Math.abs(nearest.height - helix[15].height)).toBeCloseTo(2 * Math.PI * 300 * 0.025, 0);
  });

  test('is driven along its lines, through switches that allow it', () => {
    const passable = map.relations.filter(({ navigability }) => navigability === 'both');
    const pairs = passable.map(({ netelementA, netelementB }) => [netelementA, netelementB].sort().join());
    for (const run of simulation.runs()) {
      const truth = parseCsv(texts[`simulation/truth/SIM1/${run.id}.csv`]).filter((_, i) => i % 3 === 0);
      const offsets = truth.map((row) => geodesic(row, along(map.edges.get(row.edge_id), row.edge_position)).length);
      expect(worst(offsets)).toBeLessThan(0.05);
      const route = run.route().map(({ edgeId }) => edgeId);
      expect(truth.filter((row) => !route.includes(row.edge_id))).toEqual([]);
      const steps = route.slice(1).flatMap((id, i) => (id === route[i] ? [] : [[id, route[i]].sort().join()]));
      expect(pairs).toEqual(expect.arrayContaining(steps));
    }
  });
});

describe.each([19, -17, 0])('a coach with bogie distance %i', (bogieDistance) => {
  const runs = [...tiny({ bogieDistance }).runs()];

  test('moves at the speed it reports, forwards and backwards', () => {
    const speeds = [];
    for (const run of runs) {
      for (const time of instants(run, 2)) {
        const [before, now, after] = [-1e4, 0, 1e4].map((lag) => run.stateAt(time + lag));
        const { length, azimuth } = geodesic(before, after);
        speeds.push(now.speed);
        expect(Math.abs(length / 0.02 - Math.abs(now.speed))).toBeLessThan(0.02);
        expect(Math.abs((after.distance - before.distance) / 0.02 - now.speed)).toBeLessThan(0.02);
        if (Math.abs(now.speed) > 1)
          expect(Math.abs(turn(azimuth, now.yaw + (now.speed < 0 ? 180 : 0)))).toBeLessThan(2);
      }
    }
    expect(Math.min(...speeds)).toBeLessThan(-15);
    expect(Math.max(...speeds)).toBeGreaterThan(15);
    expect(speeds.map(Math.abs)).toContain(0);
  });

  test('leans, climbs and points as a hand calculation says in the helix', () => {
    const [run] = runs;
    const helix = tiny().network.edges.find(({ kind }) => kind === 'helix');
    const time = instants(run, 1).find((time) => {
      const { edgeId, edgePosition } = run.stateAt(time);
      return edgeId === helix.id && Math.abs(edgePosition - 1000) < 50;
    });
    const state = run.stateAt(time);
    const tangent = geodesic(run.stateAt(time - 1e4), run.stateAt(time + 1e4)).azimuth;
    // A left-hand curve of 300 m at 25‰ with 122 mm of cant. A chord leaves the tangent by half the angle it spans.
    const cantAngle = 0.1223 / 1.5;
    const lean = cantAngle - 0.15 * (state.speed ** 2 / 300 / 9.81 - cantAngle);
    expect(Math.abs(state.roll + lean * RADIAN)).toBeLessThan(0.08);
    expect(Math.abs(state.pitch - 1.432)).toBeLessThan(0.02);
    expect(Math.abs(turn(tangent, state.yaw) + (bogieDistance / 600) * RADIAN)).toBeLessThan(0.03);
  });
});

test('the recorded yaw rate is the body rate that the changing angles imply', () => {
  const misfits = [...tiny().runs()].flatMap((run) => {
    const { recording } = run.samples();
    return [...recording.epochUs].map((time, i) => {
      const [before, now, after] = [-1e3, 0, 1e3].map((lag) => run.stateAt(time + lag));
      const [roll, pitch] = [now.roll / RADIAN, now.pitch / RADIAN];
      const change =
        turn(before.yaw, after.yaw) * Math.cos(roll) * Math.cos(pitch) - (after.pitch - before.pitch) * Math.sin(roll);
      return recording.yawRate[i] - change / 0.002;
    });
  });
  // What remains is the gyro's noise of 0.02 °/s.
  expect(Math.hypot(...misfits) / Math.sqrt(misfits.length)).toBeLessThan(0.022);
  expect(worst(misfits)).toBeLessThan(0.1);
});

test.each([0, 12.5, -30])('an antenna at %f m is over each balise when it reports it', (baliseAntennaOffset) => {
  const simulation = tiny({ baliseAntennaOffset });
  const texts = textsOf(simulation);
  const { edges } = readMap(texts);
  const balises = parseCsv(texts['maps/2025-01-13/balises.csv']);
  for (const run of simulation.runs()) {
    const passages = parseCsv(texts[`balises/SIM1/${run.id}.csv`]);
    expect(passages.length).toBeGreaterThan(5);
    passages.forEach(({ timestamp, balise_id }, i) => {
      const balise = balises.find((row) => row.balise_id === balise_id);
      const [antenna, later] = [0, 1e5].map((lag) =>
        run.stateAt(Date.parse(timestamp) * 1000 + lag, baliseAntennaOffset),
      );
      expect(antenna.edgeId).toBe(balise.edge_id);
      expect(Math.abs(antenna.edgePosition - balise.position)).toBeLessThan(0.02);
      // The antenna is on the track, whose curves the map's chords cut by some centimetres.
      expect(geodesic(antenna, along(edges.get(balise.edge_id), balise.position)).length).toBeLessThan(0.1);
      expect(run.balisePassages()[i].nominal).toBe(
        later.edgePosition > antenna.edgePosition === (balise.direction === 'forward'),
      );
    });
  }
});

test('mounting offsets and odometer scale change the recording by just that much', () => {
  const recordingOf = (options) => [...tiny(options).runs()][1].samples().recording;
  const plain = recordingOf({});
  const skewed = recordingOf({ mountingOffsets: { roll: 0.5, pitch: -0.2, yaw: 1 }, odometerScale: 1.02 });
  for (const [angle, offset] of Object.entries({ roll: 0.5, pitch: -0.2, yaw: 1 })) {
    expect(worst(plain[angle].map((value, i) => turn(value, skewed[angle][i]) - offset))).toBeLessThan(1e-9);
  }
  expect(worst(plain.speed.map((value, i) => skewed.speed[i] - 1.02 * value))).toBeLessThan(0.003);
});
