import { rowsOf, type SqlEngine, sqlText } from '../../lake/sql/engine.ts';

/** A batch ends once it has so many points. DuckDB sorts it in memory. */
const BATCH_POINTS = 100_000;

/** A slot of time is never split, so it is short enough to fit a batch at 100 Hz. */
const SLOT_US = 600_000_000;

/** One vehicle's points in one slot of time, or several such in a row. */
interface PointBatch {
  points: number;
  firstVehicle: string;
  lastVehicle: string;
  firstUs: number;
  lastUs: number;
  firstDay: string;
  lastDay: string;
}

/** Conditions that divide the points `where` into batches, in order of vehicle and time. Each point meets exactly one. */
export async function batchConditions(engine: SqlEngine, where: string, batchPoints = BATCH_POINTS): Promise<string[]> {
  const slots = engine.pages(`
    SELECT count(*) AS points, vehicle AS firstVehicle, vehicle AS lastVehicle,
      min(epoch_us) AS firstUs, max(epoch_us) AS lastUs, min(operating_day) AS firstDay, max(operating_day) AS lastDay
    FROM points WHERE ${where} GROUP BY vehicle, epoch_us // ${SLOT_US} ORDER BY vehicle, firstUs`);
  const batches: PointBatch[] = [];
  for await (const page of slots) {
    for (const slot of rowsOf<PointBatch>(page)) {
      const last = batches.at(-1);
      if (last && last.points < batchPoints) extend(last, slot);
      else batches.push(slot);
    }
  }
  return batches.map(conditionOf);
}

function extend(batch: PointBatch, slot: PointBatch): void {
  batch.points += slot.points;
  batch.lastVehicle = slot.lastVehicle;
  batch.lastUs = slot.lastUs;
  if (slot.firstDay < batch.firstDay) batch.firstDay = slot.firstDay;
  if (slot.lastDay > batch.lastDay) batch.lastDay = slot.lastDay;
}

/** The days add nothing to the rest, but spare opening the other days' files. */
function conditionOf({ firstVehicle, lastVehicle, firstUs, lastUs, firstDay, lastDay }: PointBatch): string {
  const [first, last] = [firstVehicle, lastVehicle].map(sqlText);
  const span =
    first === last
      ? `vehicle = ${first} AND epoch_us BETWEEN ${firstUs} AND ${lastUs}`
      : `(vehicle = ${first} AND epoch_us >= ${firstUs} OR vehicle > ${first} AND vehicle < ${last}
        OR vehicle = ${last} AND epoch_us <= ${lastUs})`;
  return `operating_day BETWEEN ${sqlText(firstDay)} AND ${sqlText(lastDay)} AND ${span}`;
}
