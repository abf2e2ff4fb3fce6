// The numbers by which formats give the kind of fix. The same number means another kind in each.
import type { FixKind } from '../../../model/fix-kinds.ts';
import type { FixNumbering } from '../../../model/format-settings.ts';

export const FIX_NUMBERS: Record<FixNumbering, readonly (FixKind | undefined)[]> = {
  // GGA's quality. 3 uses the military code, 7 is typed in, 8 is simulated, and some receivers send 9 for SBAS.
  nmea: [
    'no-fix',
    'single',
    'differential',
    'single',
    'rtk-fixed',
    'rtk-float',
    'dead-reckoning',
    'no-fix',
    'no-fix',
    'differential',
  ],
  // Q. 3 is SBAS.
  rtklib: ['no-fix', 'rtk-fixed', 'rtk-float', 'differential', 'differential', 'single', 'ppp', 'dead-reckoning'],
  // fixType, which does not tell of corrections. 4 joins satellites with dead reckoning, and 5 gives only the time.
  ubx: ['no-fix', 'dead-reckoning', 'single', 'single', 'single', 'no-fix'],
};
