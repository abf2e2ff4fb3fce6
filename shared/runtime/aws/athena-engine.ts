import { setTimeout as sleep } from 'node:timers/promises';
import {
  type AthenaClient,
  GetQueryExecutionCommand,
  paginateGetQueryResults,
  StartQueryExecutionCommand,
  StopQueryExecutionCommand,
} from '@aws-sdk/client-athena';
import { UserError } from '../../base/errors.ts';
import { formatCount } from '../../base/wording.ts';
import type { ResultPage, SqlEngine, SqlValue } from '../../lake/sql/engine.ts';

const FIRST_POLL_MS = 100;
const LONGEST_POLL_MS = 3000;
const ATTEMPTS = 3;

/** How a query fails when the pipeline replaces a file under it. */
const FILE_REPLACED = /HIVE_(FILESYSTEM_ERROR|CURSOR_ERROR|BAD_DATA|CANNOT_OPEN_SPLIT)/;

export function openAthena(
  client: AthenaClient,
  place: { database: string; workGroup: string },
  note: (text: string) => void,
): SqlEngine {
  async function execute(sql: string): Promise<{ id: string | undefined; hasHeader: boolean }> {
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
      const { id, hasHeader } = await execute(sql);
      let headerRows = hasHeader ? 1 : 0;
      for await (const { ResultSet: page } of paginateGetQueryResults({ client }, { QueryExecutionId: id })) {
        const columns = page?.ResultSetMetadata?.ColumnInfo ?? [];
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

function typed(text: string | undefined, type = ''): SqlValue {
  if (text === undefined) return null;
  if (type === 'boolean') return text === 'true';
  if (type === 'timestamp') return new Date(`${text.replace(' ', 'T')}Z`).toJSON();
  if (/^(tiny|small|big)?int(eger)?$/.test(type)) return Number.isSafeInteger(Number(text)) ? Number(text) : text;
  return /^(double|float|real|decimal)/.test(type) ? Number(text) : text;
}
