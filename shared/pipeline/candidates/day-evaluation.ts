// The rows of the evaluate stage's tables, for one vehicle and day.
import type { LogShare } from '../../lake/logs.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { AreaIndex } from '../../method/map/area-index.ts';
import type { CandidateTable } from '../../model/candidate-tables.ts';
import { codedText, type ColumnData, repeated, type RowBatch } from '../../model/row-batch.ts';
import { installationOf, type Settings } from '../../model/settings.ts';
import { TABLES } from '../../model/tables.ts';
import type { Candidate } from '../../truth/evaluation/candidate.ts';
import { errorColumns } from '../../truth/evaluation/error-rows.ts';
import {
  contextOf,
  DEFAULT_OPTIONS,
  type EvaluationOptions,
  judgeCandidate,
} from '../../truth/evaluation/judge-samples.ts';
import { measureCandidate } from '../../truth/evaluation/samples/measure.ts';
import { pickRows } from '../../truth/evaluation/select-rows.ts';
import type { RunTruth } from '../../truth/location/truth.ts';
import { type DayLog, meet, readDayLog } from './day-logs.ts';
import type { DayTruth } from './day-truth.ts';
import { momentColumns, momentsOf, truthAt } from './moments.ts';
import { SystemBins } from './system-bins.ts';
import { layTimeline, type Outages } from './timeline.ts';

/** One system's part of the day, with all that it needs in memory. */
interface SystemDay {
  system: string;
  options: EvaluationOptions;
  runs: RunTruth[];
  /** Only the rows that count. */
  logs: { name: string; clockOffset: number; candidate: Candidate; durations: Float64Array }[];
  outages: Outages;
}

type LaterTable = Exclude<CandidateTable, 'candidate_errors'>;

export class DayEvaluation {
  readonly shares: LogShare[] = [];
  /** The rows of the other tables. They are complete once all `errorBatches` have been taken. */
  readonly batches: Record<LaterTable, RowBatch[]> = {
    candidate_outages: [],
    candidate_areas: [],
    candidate_histograms: [],
    candidate_segments: [],
    candidate_cells: [],
  };
  private readonly systems: SystemDay[] = [];
  private readonly vehicle: string;
  private readonly truth: DayTruth;
  private readonly areas: AreaIndex;
  private readonly settings: Settings;

  constructor(vehicle: string, truth: DayTruth, areas: AreaIndex, settings: Settings) {
    this.vehicle = vehicle;
    this.truth = truth;
    this.areas = areas;
    this.settings = settings;
  }

  /** False if every log waits for its truth. */
  get hasRows(): boolean {
    return this.systems.length > 0;
  }

  /** Does all the reading, so that nothing can be found missing once the tables have begun to change. */
  async read(lake: ObjectStore, dayLogs: DayLog[]): Promise<void> {
    const runsMeeting = (logs: DayLog[]): DayTruth['runs'] =>
      this.truth.runs.filter((run) => logs.some(({ span }) => meet(span, run.span)));
    const candidates = new Map<DayLog, Candidate>();
    for (const log of dayLogs) {
      const candidate = await readDayLog(lake, log);
      if (runsMeeting([log]).length > 0) candidates.set(log, candidate);
      else this.noteShare(log, { evaluated: 0, covered: 0, waiting: candidate.epochUs.length });
    }
    const met = [...candidates.keys()];
    const edgeIds = [...new Set([...candidates.values()].flatMap(({ edgeId }) => [...new Set(edgeId)]))];
    const runsByGap = new Map<number, RunTruth[]>();
    for (const system of new Set(met.map((log) => log.system))) {
      const options = { ...DEFAULT_OPTIONS, ...installationOf(this.settings, system, this.vehicle) };
      const runs = runsByGap.get(options.maxGap) ?? (await this.truth.read(runsMeeting(met), options.maxGap, edgeIds));
      runsByGap.set(options.maxGap, runs);
      const own = [...candidates].filter(([log]) => log.system === system);
      const timed = own.map(([{ log: name, reading }, { epochUs }]) => {
        const shiftUs = Math.round(1e6 * reading.clockOffset);
        return { ...reading, name, times: shiftUs === 0 ? epochUs : epochUs.map((time) => time - shiftUs) };
      });
      const due = runsMeeting(own.map(([log]) => log)).map(({ span }) => span);
      const { counted, outages } = layTimeline(timed, due, options.maxGap, options.outage);
      const logs = own.map(([log, all], i) => {
        const { rows, durations } = counted[i];
        this.noteShare(log, { evaluated: rows.length, covered: all.epochUs.length - rows.length, waiting: 0 });
        return { name: log.log, clockOffset: log.reading.clockOffset, candidate: pickRows(all, rows), durations };
      });
      this.systems.push({ system, options, runs, logs, outages });
    }
  }

  /** One log is measured at a time. */
  async *errorBatches(): AsyncGenerator<RowBatch> {
    const mapVersions = new Map(this.truth.runs.map(({ id, mapVersion }) => [id, mapVersion]));
    for (const { system, options, runs, logs, outages } of this.systems) {
      const bins = new SystemBins(this.settings, mapVersions);
      for (const { name, clockOffset, candidate, durations } of logs) {
        const { length } = durations;
        if (length === 0) continue;
        const rows = new Uint32Array(length);
        for (let row = 0; row < length; row++) rows[row] = row;
        const measured = measureCandidate(candidate, rows, runs, { ...options, clockOffset });
        const context = contextOf(candidate, measured, options);
        const { samples } = judgeCandidate(candidate, measured, context, this.truth.inputs.mapOffsets, options);
        const moments = momentsOf(measured, samples.offsets, durations, this.areas);
        bins.add(moments, samples);
        const columns = { log: repeated(name, length), ...momentColumns(moments), ...errorColumns(candidate, samples) };
        yield this.batchOf('candidate_errors', system, { length, columns });
      }
      const { length } = outages.times;
      const offsets = new Float64Array(length).fill(options.antennaOffset);
      const moments = momentsOf(truthAt(outages.times, runs), offsets, outages.durations, this.areas);
      bins.add(moments);
      const columns = { log: outages.logs, ...momentColumns(moments), outcome: outages.outcomes };
      const later = { candidate_outages: { length, columns }, ...bins.batches() };
      for (const [table, batch] of Object.entries(later) as [LaterTable, RowBatch][])
        if (batch.length > 0) this.batches[table].push(this.batchOf(table, system, batch));
    }
  }

  private noteShare(
    { system, log, reading }: DayLog,
    counts: Pick<LogShare, 'evaluated' | 'covered' | 'waiting'>,
  ): void {
    this.shares.push({ system, log, reading: reading.fingerprint, ...counts });
  }

  /** Adds the names of vehicle and system, and codes all text, since it has few different values. */
  private batchOf(table: CandidateTable, system: string, { length, columns }: RowBatch): RowBatch {
    const all: Record<string, ColumnData> = {
      vehicle: repeated(this.vehicle, length),
      system: repeated(system, length),
      ...columns,
    };
    for (const { name, type } of TABLES[table].columns)
      if (type === 'string' && Array.isArray(all[name])) all[name] = codedText(all[name]);
    return { length, columns: all };
  }
}
