import { formatPercent } from '../../base/wording.ts';

/** A share that is nearly none or nearly all must not read as none or all. */
export function formatShare(share: number): string {
  if (share > 0 && share < 0.001) return 'under 0.1%';
  return share < 1 && share > 0.999 ? 'over 99.9%' : formatPercent(share);
}
