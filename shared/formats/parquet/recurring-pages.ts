// The outlines of segments and cells are most of their tables, and are the same day after day. A page ends where a
// text's hash says so (content-defined chunking). So the same pages come back, and each is compressed only once.
import { LRUCache } from 'lru-cache';

/** One text in about so many ends a page. Shorter pages come back more often, and compress less well. */
const TYPICAL_ROWS = 16;
const [FEWEST_ROWS, MOST_ROWS] = [4, 128];

/** Only a text's last characters are hashed. They hold a pair of coordinates, which differs from text to text. */
const HASHED_CHARACTERS = 24;

/** A compressed page with its header. */
export interface SealedPage {
  pieces: Uint8Array[];
  uncompressedSize: number;
}

const known = new LRUCache<number, { texts: readonly string[]; page: SealedPage }>({
  maxSize: 32 << 20, // bytes of text
  sizeCalculation: ({ page }) => page.uncompressedSize,
});

/** The pages of a column. `seal` is called only for those that have not been seen lately. */
export function recurringPages(
  column: readonly string[],
  seal: (texts: readonly string[]) => SealedPage,
): SealedPage[] {
  const pages: SealedPage[] = [];
  for (let start = 0, end = 1, key = 0; end <= column.length; end++) {
    const hash = hashOf(column[end - 1]);
    key = (Math.imul(key, 31) + hash) | 0;
    const isLandmark = end - start >= FEWEST_ROWS && hash % TYPICAL_ROWS === 0;
    if (!isLandmark && end - start < MOST_ROWS && end < column.length) continue;
    pages.push(pageOf(column.slice(start, end), key, seal));
    start = end;
    key = 0;
  }
  return pages;
}

function pageOf(texts: readonly string[], key: number, seal: (texts: readonly string[]) => SealedPage): SealedPage {
  const earlier = known.get(key);
  if (earlier?.texts.length === texts.length && earlier.texts.every((text, i) => text === texts[i]))
    return earlier.page;
  const page = seal(texts);
  known.set(key, { texts, page });
  return page;
}

/** FNV-1a, without its poorly mixed low bits. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = Math.max(0, text.length - HASHED_CHARACTERS); i < text.length; i++)
    hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash >>> 8;
}
