// What the declarations of all tables are made of.

/** Glue's names. A timestamp is UTC, to the millisecond. */
export type ColumnType = 'string' | 'double' | 'int' | 'bigint' | 'boolean' | 'timestamp';

export interface Column {
  name: string;
  type: ColumnType;
  /** With the unit. */
  comment: string;
  /** Files of an earlier release lack it, and give null. */
  isAdded?: boolean;
}

export const column = (name: string, type: ColumnType, comment: string): Column => ({ name, type, comment });

export const vehicle = column('vehicle', 'string', 'Name of the vehicle');
export const instant = [
  column('recorded_at', 'timestamp', 'Time, UTC, cut to the millisecond'),
  column('epoch_us', 'bigint', 'Exact time, microseconds since 1970 (UTC)'),
];
