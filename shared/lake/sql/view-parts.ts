// What the definitions of all views are made of.
import { type Column, type ColumnType, PARTITION_COLUMN, type TableName, TABLES } from '../../model/tables.ts';

/** What to read in a table's place: its name, or a subquery in brackets that filters it. */
export type TableSource = (table: TableName) => string;

export interface ViewColumn extends Column {
  expression: string;
}

export interface ViewDefinition {
  description: string;
  columns: ViewColumn[];
  from(source: TableSource): string;
  /** A view has no order of its own in Athena, so `railtruth query <view>` adds this one. */
  orderBy?: string;
}

export const computed = (name: string, type: ColumnType, expression: string, comment: string): ViewColumn => ({
  name,
  type,
  expression,
  comment,
});

/** A table's column under its own name, type and comment. */
export function columnOf(table: TableName, name: string, expression = name): ViewColumn {
  const column = [...TABLES[table].columns, PARTITION_COLUMN].find((candidate) => candidate.name === name);
  if (!column) throw new Error(`The table ${table} has no column ${name}.`);
  return { ...column, expression };
}

/** Athena divides integers as integers. */
export const ratio = (part: string, whole: string): string => `CAST(${part} AS double) / NULLIF(${whole}, 0)`;
