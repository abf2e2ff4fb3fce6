import type { MapChange } from '../../shared/analysis/survey/output/changes.ts';
import { formatNumber, formatValue, withUnit } from '../parts.ts';

export const changeText = ({ difference, standard_error: error, unit }: MapChange): string =>
  withUnit(
    `${difference > 0 ? '+' : ''}${formatValue(difference)} ± ${formatValue(Number(error.toPrecision(2)))}`,
    unit,
  );

export const kmText = (km: number): string => `${formatNumber(km, km < 1 ? 2 : 1)} km`;
