// Puts a page's rows into a column, from its `firstRow` on. A null leaves a number as it is, and gives empty text.
import type { Page } from './pages.ts';
import { numbersOf, textsOf } from './values.ts';

export function fillNumbers(column: Float64Array, { element, firstRow, values, places }: Page): void {
  const numbers = numbersOf(values, element);
  for (let i = 0; i < places.length; i++) if (places[i] >= 0) column[firstRow + i] = numbers[places[i]];
}

export function fillTexts(column: string[], { element, firstRow, values, places }: Page): void {
  const textAt = textsOf(values, element);
  for (let i = 0, row = firstRow; i < places.length; i++, row++)
    column[row] = i > 0 && places[i] === places[i - 1] ? column[row - 1] : textAt(places[i]);
}
