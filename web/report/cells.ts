// What several views show alike.
import type { NetworkPlace } from '../../shared/analysis/report/data.ts';
import { formatShare, isMostlyLost } from '../../shared/analysis/report/verdict.ts';
import { formatCount } from '../../shared/base/wording.ts';
import { decodeFlags } from '../../shared/model/checks.ts';
import { type Child, element, formatNumber, link } from '../parts.ts';
import { type Column, numberColumn, table } from '../table.ts';
import { addressOf } from './address.ts';

export const countColumn = <Row>(head: string, count: (row: Row) => number): Column<Row> =>
  numberColumn(head, count, formatCount);

export const shareColumn = <Row>(
  head: string,
  part: (row: Row) => number,
  whole: (row: Row) => number,
): Column<Row> => ({
  head,
  value: (row) => part(row) / whole(row),
  cell: (row) => formatShare(part(row), whole(row)),
});

/** With a bar whose dark part is what was lost. */
export function verifiedColumn<Row extends { verified: number; points: number }>(): Column<Row> {
  const cell = ({ verified, points }: Row): Child => {
    const kept = element('span');
    kept.style.width = `${(100 * verified) / points}%`;
    return element(
      isMostlyLost(verified, points) ? 'span.share.low' : 'span.share',
      formatShare(verified, points),
      element('span.meter', kept),
    );
  };
  return { head: 'Verified', value: ({ verified, points }) => verified / points, cell };
}

export const placeName = ({ edge, from, to }: NetworkPlace): string =>
  `${edge}, ${formatNumber(from)} to ${formatNumber(to)} m`;

export const placeLink = (place: NetworkPlace): HTMLElement =>
  link(addressOf('network', { place: place.id }), placeName(place));

export function integrityTable(counts: [integrity: number, points: number][]): HTMLElement {
  const total = counts.reduce((sum, [, points]) => sum + points, 0);
  return table(
    counts.toSorted((a, b) => b[1] - a[1]),
    [
      { head: 'Violated checks', cell: ([integrity]) => decodeFlags(integrity).join(' + ') || 'none', wraps: true },
      countColumn('Integrity value', ([integrity]) => integrity),
      countColumn('Points', ([, points]) => points),
      shareColumn(
        'Share',
        ([, points]) => points,
        () => total,
      ),
    ],
    {
      caption:
        'Points by the checks that they violate together. The integrity value is the sum of those checks’ values.',
      shown: 7,
    },
  );
}
