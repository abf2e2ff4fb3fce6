// The part of the page's address after #, which says what is shown.
import type { Rows } from '../../shared/analysis/report/data.ts';

type Parameters = Record<string, string | undefined>;

export function addressOf(view: string, parameters: Parameters = {}): string {
  const given = Object.entries(parameters).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return given.length > 0 ? `#${view}?${new URLSearchParams(given)}` : `#${view}`;
}

export const rowsText = ({ fromRow, toRow }: Rows): string => `${fromRow}-${toRow}`;

export function rowsIn(text: string | null): Rows | undefined {
  const [, fromRow, toRow] = /^(\d+)-(\d+)$/.exec(text ?? '')?.map(Number) ?? [];
  return fromRow < toRow ? { fromRow, toRow } : undefined;
}

export const runAddress = (name: string, rows?: Rows): string =>
  addressOf('run', { name, rows: rows && rowsText(rows) });

export function currentAddress(): { view: string; parameters: URLSearchParams } {
  const [view, query] = location.hash.slice(1).split('?');
  return { view, parameters: new URLSearchParams(query) };
}

/** Notes a choice in the address, so that it can be shared, without drawing the view again. */
export function remember(changes: Parameters): void {
  const { view, parameters } = currentAddress();
  history.replaceState(null, '', addressOf(view, { ...Object.fromEntries(parameters), ...changes }));
}
