import { type ViewDefinition, VIEWS } from '../shared/lake/sql/views.ts';
import { type Column, type TableDefinition, TABLES } from '../shared/model/tables.ts';

function section([name, { description, columns }]: [string, TableDefinition | ViewDefinition]): string {
  const rows = columns.map(({ name, type, comment }: Column) => `| \`${name}\` | ${type} | ${comment} |`);
  return `### \`${name}\`\n${description}\n\n| column | type | meaning |\n|---|---|---|\n${rows.join('\n')}\n`;
}

/** The text of docs/tables.md. */
export function referencePage(): string {
  return `# Tables and views
Look here for the meaning and the unit of a column. For example, this reads the ground truth of one day:

\`\`\`sh
railtruth query "SELECT recorded_at, edge_id, edge_position FROM ground_truth WHERE operating_day = '2025-01-13'"
\`\`\`
\`kilometrage\` is the distance run since the start of a run. It is not the kilometres that are marked along a line.

\`npm run docs\` writes this page from the declarations in \`shared/model\` and \`shared/lake/sql\`.

A table's files are \`tables/<table>/operating_day=<YYYY-MM-DD>/<vehicle>.parquet\`, so every table also has the string
column \`operating_day\`. Athena, DuckDB and pandas read them as they lie. In the file's name, a leading \`_\` and
characters such as \`%\` or \`:\` are percent-encoded. No table holds a processing time: the same uploads give the same rows.

## Tables
${Object.entries(TABLES).map(section).join('\n')}
## Views
All but \`ground_truth\` read only the small tables. \`railtruth query <view>\` shows one.

${Object.entries(VIEWS).map(section).join('\n')}`;
}
