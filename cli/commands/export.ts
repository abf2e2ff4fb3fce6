import { extname } from 'node:path';
import { type Command, Option } from 'commander';
import { csvChunks } from '../../shared/analysis/export/csv.ts';
import { geoJsonChunks, geoParquetChunks } from '../../shared/analysis/export/geo.ts';
import { UsageError } from '../../shared/base/errors.ts';
import { countOf } from '../../shared/base/wording.ts';
import { queryRows, type ResultPage, type SqlEngine } from '../../shared/lake/sql/engine.ts';
import { selectedSource, type Selection, whereSql } from '../../shared/lake/sql/selection.ts';
import { VIEWS, viewSql } from '../../shared/lake/sql/views.ts';
import { CHECK_NAMES, type CheckName, CHECKS } from '../../shared/model/checks.ts';
import { type Column, TABLES } from '../../shared/model/tables.ts';
import { positive } from '../support/numbers.ts';
import { writeOutput } from '../support/output-file.ts';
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

const WRITERS: Record<
  string,
  (pages: AsyncIterable<ResultPage>, columns: Column[]) => AsyncIterable<string | Uint8Array>
> = {
  '.csv': csvChunks,
  '.geojson': geoJsonChunks,
  '.parquet': geoParquetChunks,
  '.geoparquet': geoParquetChunks,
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
      const write = WRITERS[extname(options.out).toLowerCase()];
      if (!write) throw new UsageError(`Give --out one of the extensions ${Object.keys(WRITERS).join(', ')}.`);
      const { sql, columns } = queryFor(options);
      await withEngine(options, async (engine) => {
        await warnIfNothingSelected(engine, options);
        if (options.maxBound !== undefined) await warnOfReportRuns(engine, options);
        await writeOutput(options.out, write(engine.pages(sql), columns));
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

function queryFor(options: Options): { sql: string; columns: Column[] } {
  const { layer, tolerate = [], maxFlags, maxBound, run } = options;
  if (layer !== 'points') {
    if (run !== undefined || tolerate.length > 0 || maxFlags !== '0' || maxBound !== undefined)
      throw new UsageError('--run, --tolerate, --max-flags and --max-bound apply to points only.');
    const view = layer === 'cells' ? 'cell_availability' : 'segment_availability';
    return {
      sql: `SELECT * FROM (${viewSql(view, selectedSource(options))}) v ORDER BY ${VIEWS[view].orderBy}`,
      columns: VIEWS[view].columns,
    };
  }
  const counted = CHECKS.filter(({ name }) => !tolerate.includes(name));
  const countIn = (mask: string): string =>
    counted.map(({ value }) => `CASE WHEN ${mask} % ${2 * value} >= ${value} THEN 1 ELSE 0 END`).join(' + ') || '0';
  const columns = [
    ...VIEWS.ground_truth.columns.filter(({ name }) => name !== 'along_track_bound'),
    ...TABLES.points.columns.filter(({ name }) => ['integrity', 'status', 'along_track_bound'].includes(name)),
  ];
  const criterion = [
    `${countIn('integrity')} <= ${maxFlags} AND ${countIn('missing')} = 0`,
    'NOT balise_failed AND NOT coalesce(bound_failed, false)',
    ...(maxBound === undefined ? [] : [`along_track_bound <= ${maxBound}`]),
  ].join(' AND ');
  const list = columns.map(({ name }) => name).join(', ');
  return {
    sql: `SELECT ${list} FROM points WHERE ${whereSql(options)} AND ${criterion} ORDER BY ${VIEWS.ground_truth.orderBy}`,
    columns,
  };
}
