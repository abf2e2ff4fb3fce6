import { pipeline } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type AthenaClient,
  type ColumnInfo,
  GetQueryExecutionCommand,
  paginateGetQueryResults,
  StartQueryExecutionCommand,
  StopQueryExecutionCommand,
} from '@aws-sdk/client-athena';
import { UserError } from '../../base/errors.ts';
import { formatCount } from '../../base/wording.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { ResultPage, SqlEngine, SqlValue } from '../../lake/sql/engine.ts';

const FIRST_POLL_MS = 100;
const LONGEST_POLL_MS = 3000;
const ATTEMPTS = 3;

/** How a query fails when the pipeline replaces a file under it. */
const FILE_REPLACED = /HIVE_(FILESYSTEM_ERROR|CURSOR_ERROR|BAD_DATA|CANNOT_OPEN_SPLIT)/;

export function openAthena(
  client: AthenaClient,
  place: { database: string; workGroup: string; lake: ObjectStore },
  note: (text: string) => void,
): SqlEngine {
  async function execute(sql: string): Promise<{ id: string | undefined; hasHeader: boolean; location?: string }> {
    let isCancelled = false;
    const cancel = (): void => void (isCancelled = true);
    process.once('SIGINT', cancel);
    try {
      for (let attempt = 1; ; attempt++) {
        const start = {
          QueryString: sql,
          WorkGroup: place.workGroup,
          QueryExecutionContext: { Database: place.database },
        };
        const { QueryExecutionId } = await client.send(new StartQueryExecutionCommand(start));
        for (let pause = FIRST_POLL_MS; ; pause = Math.min(1.5 * pause, LONGEST_POLL_MS)) {
          if (isCancelled) {
            await client.send(new StopQueryExecutionCommand({ QueryExecutionId }));
            throw new UserError('The query was cancelled.');
          }
          const { QueryExecution: execution } = await client.send(new GetQueryExecutionCommand({ QueryExecutionId }));
          const { State: state, StateChangeReason: reason = '' } = execution?.Status ?? {};
          if (state === 'SUCCEEDED') {
            note(`Athena scanned ${formatCount(execution?.Statistics?.DataScannedInBytes ?? 0)} bytes.`);
            return {
              id: QueryExecutionId,
              location: execution?.ResultConfiguration?.OutputLocation,
              hasHeader: execution?.StatementType !== 'UTILITY' && execution?.StatementType !== 'DDL',
            };
          }
          if (state === 'FAILED' && FILE_REPLACED.test(reason) && attempt < ATTEMPTS) break;
          if (state === 'FAILED' || state === 'CANCELLED')
            throw new UserError(`The query ${state === 'FAILED' ? 'failed' : 'was cancelled'}: ${reason}`);
          await sleep(pause);
        }
        note('A file was replaced under the query, so it runs again.');
      }
    } finally {
      process.off('SIGINT', cancel);
    }
  }

  return {
    async *pages(sql: string): AsyncIterable<ResultPage> {
      const { id, hasHeader, location } = await execute(sql);
      let headerRows = hasHeader ? 1 : 0;
      for await (const { ResultSet: page, NextToken } of paginateGetQueryResults(
        { client },
        { QueryExecutionId: id },
      )) {
        const columns = page?.ResultSetMetadata?.ColumnInfo ?? [];
        // Each further page would cost a call. The result also lies in the lake's bucket, as one CSV file.
        const file =
          NextToken && headerRows > 0 && location && (await place.lake.head(location.replace(/^s3:\/\/[^/]+\//, '')));
        if (file) return yield* filePages(place.lake.stream(file), columns);
        const rows = (page?.Rows ?? [])
          .slice(headerRows)
          .map(({ Data }) => columns.map(({ Type }, i) => typed(Data?.[i]?.VarCharValue, Type)));
        headerRows = 0;
        yield { columns: columns.map(({ Name }) => Name ?? ''), rows };
      }
    },
    close: async () => client.destroy(),
  };
}

const FILE_PAGE_ROWS = 4096;

async function* filePages(bytes: AsyncIterable<Uint8Array>, columns: ColumnInfo[]): AsyncGenerator<ResultPage> {
  const { parse } = await import('csv-parse');
  // Athena quotes every value, and writes nothing for a null.
  const parser = parse({ from: 2, cast: (text, { quoting }) => (quoting ? text : undefined) });
  const names = columns.map(({ Name }) => Name ?? '');
  let rows: SqlValue[][] = [];
  for await (const cells of pipeline(bytes, parser, () => undefined) as AsyncIterable<(string | undefined)[]>) {
    if (rows.push(columns.map(({ Type }, i) => typed(cells[i], Type))) < FILE_PAGE_ROWS) continue;
    yield { columns: names, rows };
    rows = [];
  }
  if (rows.length > 0) yield { columns: names, rows };
}

function typed(text: string | undefined, type = ''): SqlValue {
  if (text === undefined) return null;
  if (type === 'boolean') return text === 'true';
  if (type === 'timestamp') return new Date(`${text.replace(' ', 'T')}Z`).toJSON();
  if (/^(tiny|small|big)?int(eger)?$/.test(type)) return Number.isSafeInteger(Number(text)) ? Number(text) : text;
  return /^(double|float|real|decimal)/.test(type) ? Number(text) : text;
}
