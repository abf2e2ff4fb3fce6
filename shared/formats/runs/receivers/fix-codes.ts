// The numbers and words by which formats, loggers and their programs give the kind of fix.
import type { FixKind } from '../../../model/fix-kinds.ts';
import type { FixNumbering } from '../../../model/format-settings.ts';

/** The same number means another kind in each format. */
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

/** Each is tried on a word in small letters, without blanks and marks. */
const WORDS: [FixKind, RegExp][] = [
  [
    'dead-reckoning',
    /^(deadreckon(ing|ed)(only)?|dr(only)?|propagated|estimated|odo(meter|metry)?|(ins|inertial)only)$/,
  ],
  ['no-fix', /^(no(ne|fix|gps|gnss|solution)|invalid|man(ual)?|simulat(ed|ion|or)|fixedpos|timeonly)$/],
  // NovAtel names the ambiguities that it has solved, and puts INS in front where that helps.
  ['rtk-fixed', /^(ins)?(rtkfix(ed)?|fix(ed)?rtk|rtkint(eger)?|(l1|wide|narrow)int\d?|rtkdirectins)$/],
  ['rtk-float', /^(ins)?((rtk|l1|ionofree|narrow)?float(rtk)?\d?)$/],
  ['ppp', /^(ins)?ppp(basic)?(converging)?$/],
  ['differential', /^(ins)?(dgps|dgnss|diff(erential)?|psrdiff|sbas|waas|egnos)(fix)?$/],
  [
    'single',
    /^(single(point)?|autonomous|standalone|spp|sps|pps|inspsrsp|gps|gnss|[23]d|(gps|gnss|[23]d)(fix)?(dr)?)$/,
  ],
];

export function fixKindOfWord(text: string): FixKind | undefined {
  const word = text.toLowerCase().replace(/[^a-z\d]/g, '');
  return WORDS.find(([, pattern]) => pattern.test(word))?.[0];
}
