export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function formatPercent(share: number, digits = 1): string {
  return Number.isFinite(share) ? `${(100 * share).toFixed(digits)}%` : 'n/a';
}

/** "1 run", "2 runs". */
export function countOf(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}

/** The first few items, and how many more there are. */
export function listSome(items: readonly string[], shown = 5): string {
  const rest = items.length - shown;
  return items.slice(0, shown).join(', ') + (rest > 0 ? ` and ${formatCount(rest)} more` : '');
}

export function formatInstant(epochUs: number): string {
  return new Date(Math.floor(epochUs / 1000)).toISOString();
}
