import { extname } from 'node:path';
import { type Command, Option } from 'commander';
import { batchConditions } from '../../shared/analysis/export/batches.ts';
import { csvChunks } from '../../shared/analysis/export/csv.ts';
import { geoJsonChunks, geoParquetChunks } from '../../shared/analysis/export/geo.ts';
import { localCsvChunks, localParquetChunks } from '../../shared/analysis/export/local-points.ts';
import { UsageError } from '../../shared/base/errors.ts';
import { countOf } from '../../shared/base/wording.ts';
import { type FileWriter, queryRows, type ResultPage, type SqlEngine } from '../../shared/lake/sql/engine.ts';
import { isSelectedDay, selectedSource, type Selection, whereSql } from '../../shared/lake/sql/selection.ts';
import { VIEWS, viewSql } from '../../shared/lake/sql/views.ts';
import { CHECK_NAMES, type CheckName, CHECKS } from '../../shared/model/checks.ts';
import { type Column, type TableName, TABLES } from '../../shared/model/tables.ts';
import { requireWholeTables } from '../../shared/pipeline/status/table-faults.ts';
import { positive } from '../support/numbers.ts';
import { writeOutput } from '../../shared/runtime/local/output-file.ts';
import { requireFreeTarget } from '../../shared/runtime/local/output-guard.ts';
import { type ResultsOptions, withEngine } from '../support/results.ts';
import { warnIfNothingSelected, withSelectionOptions } from '../support/selection.ts';
import { note } from '../support/terminal.ts';

interface Options extends ResultsOptions, Selection {
  out: string;
  layer: 'points' | 'segments' | 'cells';
  tolerate?: CheckName[];
  maxFlags: string;
  maxBound?: number;
}

type Chunks = AsyncIterable<string | Uint8Array>;

interface Format {
  ofRows: (pages: AsyncIterable<ResultPage>, columns: Column[]) => Chunks;
  ofLocalPoints?: (fileOf: FileWriter, queries: string[], columns: Column[]) => Chunks;
}

const PARQUET: Format = { ofRows: geoParquetChunks, ofLocalPoints: localParquetChunks };
const FORMATS: Record<string, Format> = {
  '.csv': { ofRows: csvChunks, ofLocalPoints: localCsvChunks },
  '.geojson': { ofRows: geoJsonChunks },
  '.parquet': PARQUET,
  '.geoparquet': PARQUET,
};

const TABLES_READ: Record<Options['layer'], TableName[]> = {
  points: ['points'],
  segments: ['segments', 'carried_segments'],
  cells: ['cells'],
};

export function register(program: Command): void {
  withSelectionOptions(program.command('export'))
    .description('write the ground truth, or segments or cells, as CSV, GeoJSON or GeoParquet')
    .requiredOption('--out <file>', 'the extension picks the format')
    .addOption(new Option('--layer <name>', 'what to write').choices(['points', 'segments', 'cells']).default('points'))
    .addOption(new Option('--tolerate <checks...>', 'ignore these checks').choices(CHECK_NAMES))
    .addOption(
      new Option('--max-flags <n>', 'allow so many other violated checks').choices([...'0123456']).default('0'),
    )
    .option('--max-bound <m>', 'only points with an along-track bound of at most this', positive)
    .action(async (options: Options) => {
      const format = FORMATS[extname(options.out).toLowerCase()];
      if (!format) throw new UsageError(`Give --out one of the extensions ${Object.keys(FORMATS).join(', ')}.`);
      const { layer, run, tolerate = [], maxFlags, maxBound } = options;
      if (
        layer !== 'points' &&
        (run !== undefined || tolerate.length > 0 || maxFlags !== '0' || maxBound !== undefined)
      )
        throw new UsageError('--run, --tolerate, --max-flags and --max-bound apply to points only.');
      await withEngine(options, async (engine, results) => {
        await requireFreeTarget(options.out, results.uploads);
        await requireWholeTables(results.lake, TABLES_READ[layer], isSelectedDay(options));
        await warnIfNothingSelected(engine, options);
        if (maxBound !== undefined) await warnOfReportRuns(engine, options);
        await writeOutput(options.out, (layer === 'points' ? pointChunks : binChunks)(engine, format, options));
      });
      note(`Wrote ${options.out}.`);
    });
}

async function warnOfReportRuns(engine: SqlEngine, selection: Selection): Promise<void> {
  const sql = `SELECT count(*) AS points FROM points WHERE ${whereSql(selection)} AND along_track_correction IS NULL`;
  const [{ points }] = await queryRows<{ points: number }>(engine, sql);
  if (points > 0)
    note(
      `warning: --max-bound leaves out ${countOf(points, 'point')} of the report's method, which gives no bound. Set "method": "refined" in settings.json.`,
    );
}

function binChunks(engine: SqlEngine, format: Format, options: Options): Chunks {
  const view = options.layer === 'cells' ? 'cell_availability' : 'segment_availability';
  const sql = `SELECT * FROM (${viewSql(view, selectedSource(options))}) v ORDER BY ${VIEWS[view].orderBy}`;
  return format.ofRows(engine.pages(sql), VIEWS[view].columns);
}

async function* pointChunks(engine: SqlEngine, { ofRows, ofLocalPoints }: Format, options: Options): Chunks {
  const columns = [
    ...VIEWS.ground_truth.columns.filter(({ name }) => name !== 'along_track_bound'),
    ...TABLES.points.columns.filter(({ name }) => ['integrity', 'status', 'along_track_bound'].includes(name)),
  ];
  const list = columns.map(({ name }) => name).join(', ');
  const query = (batch: string): string =>
    `SELECT ${list} FROM points WHERE ${batch} AND ${whereSql(options)} AND ${criterionOf(options)} ORDER BY ${VIEWS.ground_truth.orderBy}`;
  // Athena sorts any number of points, and each query takes it seconds.
  if (!engine.fileOf) return yield* ofRows(engine.pages(query('true')), columns);
  const queries = (await batchConditions(engine, whereSql(options))).map(query);
  async function* pages(): AsyncGenerator<ResultPage> {
    for (const sql of queries) yield* engine.pages(sql);
  }
  yield* ofLocalPoints?.(engine.fileOf, queries, columns) ?? ofRows(pages(), columns);
}

function criterionOf({ tolerate = [], maxFlags, maxBound }: Options): string {
  const counted = CHECKS.filter(({ name }) => !tolerate.includes(name));
  const countIn = (mask: string): string =>
    counted.map(({ value }) => `CASE WHEN ${mask} % ${2 * value} >= ${value} THEN 1 ELSE 0 END`).join(' + ') || '0';
  return [
    `${countIn('integrity')} <= ${maxFlags} AND ${countIn('missing')} = 0`,
    'NOT balise_failed AND NOT coalesce(bound_failed, false) AND NOT coalesce(fix_refused, false)',
    ...(maxBound === undefined ? [] : [`along_track_bound <= ${maxBound}`]),
  ].join(' AND ');
}
