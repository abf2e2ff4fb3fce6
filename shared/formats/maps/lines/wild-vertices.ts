import { distanceBetween } from '../../../base/geometry/ellipsoid.ts';

/** A line that goes this far (m) out to one vertex and comes straight back has a spike. */
const SHORTEST_SPIKE = 50;

/** A jump this long (m) is wild at an end of the line too, and for several vertices in a row. */
const SHORTEST_LEAP = 10_000;
const MOST_IN_A_ROW = 10;

/** The ways out and back must each be over this multiple of the direct way. A sharp but real bend stays below it. */
const DETOUR = { spike: 4, leap: 20 };

/** The indexes of the vertices that lie far off the rest of their line, such as [0, 0] or one with a wrong digit. */
export function wildVertices(places: [number, number][]): number[] {
  const between = (a: number, b: number): number =>
    distanceBetween(places[a][0], places[a][1], places[b][0], places[b][1]);
  const last = places.length - 1;
  if (last < 2) return [];
  const wild: number[] = [];
  let total = 0;
  for (let before = 0, i = 1; i <= last; before = i++) {
    let way = between(before, i);
    const isLong = way > SHORTEST_LEAP;
    const detour = isLong ? DETOUR.leap : DETOUR.spike;
    let most = way > SHORTEST_SPIKE ? 1 : 0;
    if (isLong) most = MOST_IN_A_ROW;
    // Seeks the vertex at which the line is back. Those from `i` up to it are wild.
    for (let back = i + 1; back <= Math.min(i + most, last); back++) {
      const direct = between(before, back);
      if (detour * direct >= Math.min(way, between(back - 1, back))) continue;
      while (i < back) wild.push(i++);
      way = direct;
      break;
    }
    total += way;
  }
  // The line cannot come back to its first or last vertex, so their steps are compared with the rest of the line.
  const isLeap = (way: number): boolean => way > SHORTEST_LEAP && way > DETOUR.leap * (total - way);
  if (wild[0] !== 1 && isLeap(between(0, 1))) wild.unshift(0);
  else if (wild.at(-1) !== last - 1 && isLeap(between(last - 1, last))) wild.push(last);
  return wild;
}
