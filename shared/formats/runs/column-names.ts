// The names that loggers give their columns, beyond the usual ones. Such a guess never refuses a file.
import { listSome } from '../../base/wording.ts';
import { type Binding, type Field, isUsableGuess, knownUnit, partsOf, type TableSpec } from '../tables/fields.ts';

const SHOWN_COLUMNS = 30;
const LONGEST_UNIT = 8; // characters

// The patterns are for a name in small letters, without blanks and marks. A unit may follow it.
const FROM_GNSS = '(gps|gnss|rtk|gga)';
const FROM_INS = '(ins|nav|veh|vehicle|train)';
const OF_PLACE = `(${FROM_GNSS}|${FROM_INS}|pos|position|loc|location|fix|geo|wgs84|field)`;
const ofPlace = (names: string): string => `${OF_PLACE}{0,2}(${names})(${OF_PLACE}|dd|decimal|etrs89)?`;
const ofAttitude = (names: string): string => `${FROM_INS}?(true)?(${names})(angle|true|${FROM_INS})?`;
const GROUND_SPEED = `${FROM_GNSS}(speed|spd|vel|velocity)|g(round)?speed|speedoverground|sog`;

/** By field, its likely names, with the best first. The first that just one column has is taken. */
const LIKELY: Record<string, string[] | undefined> = {
  latitude: [ofPlace('lat|latitude|breite|breitengrad')],
  longitude: [ofPlace('lon|lng|long|longitude|laenge|längengrad')],
  height: ['hae|althae|ellipsoid(al)?height|heightabove(wgs84)?ellipsoid', ofPlace('alt|altitude|height|elevation')],
  roll: [ofAttitude('roll')],
  pitch: [ofAttitude('pitch')],
  yaw: [ofAttitude('yaw|heading|hdg')],
  yaw_rate: [`${FROM_INS}?(yaw|heading|turn)rate`],
  speed: ['(wheel|odo|odometer|tacho|veh|vehicle|train)(speed|spd|vel|velocity)', 'spd'],
  odometer: ['(wheel)?(odo|odometer)(dist|distance)?|wheel(dist|distance)'],
  fix_kind: [
    'pos(ition)?type',
    `(fix|${FROM_GNSS})qual(ity)?`,
    `(${FROM_GNSS}?fix|solution)type`,
    `${FROM_GNSS}?fix(status|mode)?`,
    'loc',
  ],
};

/** By channel, what else may be its name. Such a column is only suggested. */
const SIMILAR: Record<string, RegExp> = {
  yaw_rate: /(yaw|heading|turn)rate|(gyr|gyro|gyroscope|omega|angularvelocity|angrate|rate)z|^z(ang)?rate|^[gw]z$/,
  roll: /(?<!cont|sc)roll/,
  pitch: /pitch/,
  yaw: /yaw|head(ing|veh|mot)|hdg|azimuth|bearing|course|^cog|^track(deg)?$/,
  odometer: /^(wheel|total)?odo|dist(ance)?(k?m)?$|mileage|ticks|pulses/,
  speed: /speed|spd|^vel(ocity)?(bdy)?x?$|^sog|^v$|geschwindigkeit|vitesse/,
  height: /^(gps|gnss)?(alt|ele)(?!ct|er)|altitude|height/,
  fix_kind: /fix|quality|^q$|(pos|position|sol|solution)(type|mode)/,
};

/** These name the accuracy or the change of a channel, and not the channel. */
const OF_ANOTHER_QUANTITY = /acc|std|dev|sigma|err|var|rms|^sd|sd$|limit|max|valid|(roll|pitch)rate|time/;

const CAUTIONS: Record<string, string | undefined> = {
  speed: ', if a wheel measures it',
  odometer: ', if it is the distance that a wheel has counted',
  yaw: ', if it is the way that the vehicle faces and not the course from GNSS',
};

/** Adds a binding for each of the spec's fields that has none, and for which one column has a likely name. */
export function withLikelyColumns(headers: string[], found: Binding[], spec: TableSpec): Binding[] {
  const bindings = [...found];
  const has = (name: string): boolean => bindings.some(({ field }) => field.name === name);
  const hasAllThatIsNeeded = spec.lacks(has) === undefined;
  const parts = headers.map(partsOf);
  for (const field of spec.fields) {
    // A log that gives its place in another way may mean another place by such columns.
    const isSecondPlace = hasAllThatIsNeeded && ['latitude', 'longitude'].includes(field.name);
    if (has(field.name) || spec.columns?.[field.name]?.name || isSecondPlace) continue;
    const more = field.name === 'speed' && spec.takesGnssSpeed ? [GROUND_SPEED] : [];
    for (const names of [...(LIKELY[field.name] ?? []), ...more]) {
      const pattern = new RegExp(`^(${names})$`);
      const matches = parts.flatMap((part, index): Binding[] => {
        const unit = unitOfLikely(part, pattern, field);
        if (unit === undefined || bindings.some((binding) => binding.index === index)) return [];
        const guess = { field, index, header: headers[index], unit, factor: 1, isGuess: true };
        return isUsableGuess(guess, spec.columns?.[field.name]) ? [guess] : [];
      });
      if (matches.length !== 1) continue;
      bindings.push(matches[0]);
      break;
    }
  }
  return bindings;
}

/** The unit ('' for none) of a header that has one of the names. Undefined if it has not. */
function unitOfLikely({ name, unit }: ReturnType<typeof partsOf>, names: RegExp, field: Field): string | undefined {
  if (names.test(name)) return unit;
  for (let end = name.length - 1; end >= Math.max(1, name.length - LONGEST_UNIT); end--) {
    const suffix = names.test(name.slice(0, end)) ? knownUnit(field, name.slice(end)) : undefined;
    if (suffix) return suffix;
  }
  return undefined;
}

/**
 * Lines for a person: the columns that are not used, and the setting for each that looks like a channel.
 * `used` are the bindings whose values the recording has.
 */
export function describeUnused(headers: string[], used: Binding[], { settingsKey, columns = {} }: TableSpec): string[] {
  const unused = headers.filter((header) => /[\p{L}\d]/u.test(header) && !used.some((one) => one.header === header));
  if (unused.length === 0) return [];
  // The longitudinal check needs a wheel, and the column that was taken may not be a wheel's.
  const isWanted = (channel: string): boolean =>
    !columns[channel]?.isIgnored && (channel === 'speed' || !used.some(({ field }) => field.name === channel));
  const suggestions = unused.flatMap((header) => {
    const { name } = partsOf(header);
    const channel = Object.keys(SIMILAR).find((own) => SIMILAR[own].test(name));
    if (!channel || !isWanted(channel) || OF_ANOTHER_QUANTITY.test(name)) return [];
    const more = channel === 'fix_kind' ? ', and fixKinds to what its values mean' : (CAUTIONS[channel] ?? '');
    return `to read "${header}" as ${channel}, set ${settingsKey}columns.${channel} to ${JSON.stringify(header)}${more}`;
  });
  return [`columns not used: ${listSome(unused, SHOWN_COLUMNS)}`, ...suggestions.slice(0, SHOWN_COLUMNS)];
}

/** A line for a person, if any column was taken for a name that is only likely. */
export function describeGuesses(bindings: Binding[]): string[] {
  const guesses = bindings.filter(({ isGuess }) => isGuess).map(({ field, header }) => `"${header}" as ${field.name}`);
  return guesses.length > 0 ? [`columns taken for their names: ${guesses.join(', ')}`] : [];
}
