import { IANAZone } from 'luxon';
import type { TimeScale } from './time-scales.ts';

export type TimeUnit = 's' | 'ms' | 'us' | 'ns' | 'excel';

/** What a header, a unit or a title line says about times. */
export interface TimeWords {
  scale?: TimeScale;
  /** A zone that Luxon knows, a key of `ZONE_ABBREVIATIONS`, or "local" for one that it does not pin down. */
  zone?: string;
  unit?: TimeUnit;
  /** What numbers count from. "GPS s" says that; "GPSTime" does not. */
  epoch?: 'unix' | 'gps';
  /** The other words, joined and in lower case. */
  rest: string;
}

/** Hours ahead of UTC. People write a winter name all year, so each has a zone that tells when summer is. */
export const ZONE_ABBREVIATIONS: Record<string, { hours: number; winterIn?: string } | undefined> = {
  wet: { hours: 0, winterIn: 'Europe/Lisbon' },
  bst: { hours: 1 },
  cet: { hours: 1, winterIn: 'Europe/Berlin' },
  mez: { hours: 1, winterIn: 'Europe/Berlin' },
  cest: { hours: 2 },
  mesz: { hours: 2 },
  eet: { hours: 2, winterIn: 'Europe/Helsinki' },
  eest: { hours: 3 },
  msk: { hours: 3 },
  hkt: { hours: 8 },
  jst: { hours: 9 },
  kst: { hours: 9 },
  edt: { hours: -4 },
  pdt: { hours: -7 },
};

const UNCERTAIN_ZONE = /^(local|lokal|lt|ortszeit|[ceimp]st|[cm]dt|a[cew][sd]t|nz[sd]t|west|sast|sgt)$/;

const UNITS: [TimeUnit, RegExp][] = [
  ['s', /^(s|secs?|seconds?)$/],
  ['ms', /^(ms|msecs?|millis|milliseconds?)$/],
  ['us', /^([uµμ]s|usecs?|micros|microseconds?)$/],
  ['ns', /^(ns|nsecs?|nanos|nanoseconds?)$/],
  ['excel', /^(excel|serial)$/],
];

export const timeUnitOf = (word: string | undefined): TimeUnit | undefined =>
  UNITS.find(([, spelling]) => spelling.test(word?.toLowerCase() ?? ''))?.[0];

const OFFSET = /(?:UTC|GMT|[[(])\s*([+−-])\s*(\d\d?)(?::?(\d\d))?\s*h?(?![\d.])/i;

export function timeWordsIn(text: string): TimeWords {
  const stated: TimeWords = { rest: '' };
  const offset = OFFSET.exec(text);
  const region = /[A-Z][a-z]+(\/[A-Z][\w-]+)+/.exec(text)?.[0];
  if (offset) stated.zone = `UTC${offset[1] === '+' ? '+' : '-'}${Number(offset[2])}:${offset[3] ?? '00'}`;
  else if (region && IANAZone.isValidZone(region)) stated.zone = region;
  const words = (stated.zone ? text.replace(offset?.[0] ?? stated.zone, ' ') : text)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/(gps|utc|unix|local|tai)(?=time|date|sec|milli)|(?<=time|date|stamp)(gps|utc)/g, ' $& ')
    .split(/[^\p{L}\d]+/u)
    .filter(Boolean);
  words.forEach((word, i) => {
    const unit = timeUnitOf(word);
    if (unit) stated.unit = unit;
    else if (word === 'tai') stated.scale = 'tai';
    else if (word === 'gps' || word === 'gpst') {
      stated.scale = 'gps';
      if (timeUnitOf(words[i + 1]) || words[i + 1] === 'epoch') stated.epoch = 'gps';
    } else if (word === 'unix' || word === 'posix') stated.epoch = 'unix';
    else if (['utc', 'gmt', 'zulu'].includes(word)) stated.zone ??= 'UTC';
    else if (Object.hasOwn(ZONE_ABBREVIATIONS, word)) stated.zone = isPinned(stated.zone) ? stated.zone : word;
    else if (UNCERTAIN_ZONE.test(word)) stated.zone ??= 'local';
    else stated.rest += word;
  });
  // In "GPS time (UTC)", GPS is only where the time came from.
  if ((stated.zone && stated.epoch !== 'gps') || stated.epoch === 'unix') stated.scale = 'utc';
  return stated;
}

const isPinned = (zone: string | undefined): boolean => zone !== undefined && zone !== 'local';
