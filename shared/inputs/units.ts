import { DEGREES_PER_RADIAN } from '../geometry/angles.ts';

/** For each quantity, its units with their factors to the first one, which is ours. After a `|` come other spellings. */
const UNITS = {
  angle: {
    'deg|degree|degrees|dd|decimaldegrees|degn|dege': 1,
    'rad|radian|radians': DEGREES_PER_RADIAN,
    mrad: DEGREES_PER_RADIAN / 1000,
    'gon|grads': 0.9,
    dms: 1,
    ddmm: 1,
  },
  angularRate: { 'deg/s|dps|degsec|degps': 1, 'rad/s|radsec|radps': DEGREES_PER_RADIAN, 'deg/h': 1 / 3600 },
  length: { 'm|metre|metres|meter|meters': 1, km: 1000, cm: 0.01, mm: 0.001, 'ft|feet': 0.3048 },
  speed: {
    'm/s|mps|msec': 1,
    'km/h|kph|kmph': 1 / 3.6,
    'cm/s': 0.01,
    'mm/s': 0.001,
    mph: 0.44704,
    'kn|kt|kts|knots': 1852 / 3600,
  },
  cant: { mm: 1, cm: 10, m: 1000, 'in|inch': 25.4 },
  gradient: { 'permille|permil|promille|mmm|mkm|ooo': 1, 'percent|pct': 10, 'm/m|ratio': 1000 },
  curvature: { '1/m|radm|m1': 1, '1/km': 0.001 },
  duration: { 's|sec|seconds': 1, 'ms|millis|msec': 1e-3, 'us|micros|usec': 1e-6, 'ns|nanos|nsec': 1e-9 },
} satisfies Record<string, Record<string, number>>;

export type Quantity = keyof typeof UNITS;

export interface Unit {
  name: string;
  factor: number;
}

const SYMBOLS: Record<string, string> = { '°': 'deg', º: 'deg', '‰': 'permille', '%': 'percent', µ: 'u', μ: 'u' };

/** A name without case, blanks and punctuation. */
export function bare(text: string): string {
  return text
    .normalize()
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

const bareUnit = (text: string): string => bare(text.replace(/[°º‰%µμ]/g, (symbol) => SYMBOLS[symbol]));

export function unitNames(quantity: Quantity): string[] {
  return Object.keys(UNITS[quantity]).map((spellings) => spellings.split('|')[0]);
}

const SPELLINGS = new Map<string, Unit>();
for (const [quantity, units] of Object.entries(UNITS)) {
  for (const [spellings, factor] of Object.entries(units)) {
    const names = spellings.split('|');
    for (const name of names) SPELLINGS.set(`${quantity} ${bareUnit(name)}`, { name: names[0], factor });
  }
}

export function findUnit(quantity: Quantity, text: string): Unit | undefined {
  return SPELLINGS.get(`${quantity} ${bareUnit(text)}`);
}
