import { formatInstant } from '../base/wording.ts';
import { CsvWriter } from './csv-writer.ts';
import type { SimulatedRun } from './run.ts';

export function* recordingCsv(run: SimulatedRun): Generator<string> {
  yield 'timestamp,latitude,longitude,height,roll,pitch,yaw,yaw_rate,speed\n';
  const csv = new CsvWriter();
  for (const { recording } of run.sampleBlocks()) {
    const { epochUs, latitude, longitude, height, roll, pitch, yaw, yawRate, speed } = recording;
    for (let i = 0; i < recording.length; i++) {
      csv.timestamp(epochUs[i]).number(latitude[i], 8).number(longitude[i], 8).number(height[i], 3);
      csv.number(roll[i], 4).number(pitch[i], 4).number(yaw[i], 4).number(yawRate[i], 4).number(speed[i], 3).endRow();
    }
    yield csv.take();
  }
}

export function* truthCsv(run: SimulatedRun): Generator<string> {
  yield 'timestamp,edge_id,edge_position,latitude,longitude,speed,fault\n';
  const csv = new CsvWriter();
  for (const { recording, truth } of run.sampleBlocks()) {
    for (let i = 0; i < recording.length; i++) {
      csv.timestamp(recording.epochUs[i]).text(truth.edgeId[i]).number(truth.edgePosition[i], 3);
      csv.number(truth.latitude[i], 8).number(truth.longitude[i], 8).number(truth.speed[i], 3);
      csv.text(truth.event[i] < 0 ? 'none' : run.events[truth.event[i]].fault).endRow();
    }
    yield csv.take();
  }
}

export function routeCsv(run: SimulatedRun): string[] {
  const route = run.route();
  if (!route.some(({ direction }) => direction)) return ['edge_id\n', ...route.map(({ edgeId }) => `${edgeId}\n`)];
  return ['edge_id,direction\n', ...route.map(({ edgeId, direction }) => `${edgeId},${direction}\n`)];
}

export function passagesCsv(run: SimulatedRun): string[] {
  const rows = run.balisePassages().map(({ epochUs, baliseId }) => `${formatInstant(epochUs)},${baliseId}\n`);
  return ['timestamp,balise_id\n', ...rows];
}

export function* eventsCsv(runs: Iterable<SimulatedRun>): Generator<string> {
  yield 'run_id,fault,started_at,ended_at,size\n';
  for (const { id, events, startUs } of runs) {
    const instant = (seconds: number): string => formatInstant(startUs + 1000 * Math.ceil(1000 * seconds));
    for (const { fault, from, to, size } of events)
      yield `${id},${fault},${instant(from)},${instant(to)},${size.toFixed(3)}\n`;
  }
}
