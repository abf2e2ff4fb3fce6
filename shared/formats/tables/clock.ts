import { Info } from 'luxon';
import { InputError } from '../../base/errors.ts';
import type { Binding, TableSpec } from './fields.ts';
import { timeUnitOf, type TimeWords, timeWordsIn, ZONE_ABBREVIATIONS } from './time-words.ts';
import { type Clock, TimeParser } from './times.ts';

/** A title line such as "Time zone: CET" or "% time sys : GPST". */
const TITLE_STATEMENT = /\btime[\s_-]*(?:zone|sys(?:tem)?|scale|base)"?\s*[:=,;\t]\s*(.+)/i;

const labelOf = ({ header, statedUnit }: Binding): string =>
  statedUnit && !header.includes(statedUnit) ? `${header} (${statedUnit})` : header;

/** The parser for a table's `time` column and the `date` that completes it. */
export function timeParserFor(fileName: string, bindings: Binding[], spec: TableSpec, titles?: string[]): TimeParser {
  const [times, dates] = ['time', 'date'].map((kind) => bindings.filter(({ field }) => field.kind === kind));
  const withDate = (): Clock => clockOf(fileName, [...times, ...dates], spec, titles);
  return new TimeParser(fileName, clockOf(fileName, times, spec, titles), withDate);
}

/** `columns` are those that give the time together, the one with the time of day first. */
export function clockOf(fileName: string, columns: Binding[], spec: TableSpec, titles: string[] = []): Clock {
  const { time = {}, timestampZone = 'UTC', settingsKey = '' } = spec;
  const labels = columns.map(labelOf);
  const own = timeWordsIn(labels[0] ?? '');
  const givenUnit = spec.columns?.[columns[0]?.field.name]?.unit;
  const titled = titles.flatMap((title) => TITLE_STATEMENT.exec(title)?.[1].trim().slice(0, 60) ?? []);
  const headed = statementsIn(labels);
  const [said, ...others] = headed.length > 0 ? headed : statementsIn(titled).slice(0, 1);
  const clock: Clock = {
    scale: said?.scale ?? spec.usualTime?.timeScale ?? 'utc',
    isSet: false,
    source: said ? `as "${said.label}" says` : spec.usualTime?.timeScale ? 'as for the recording' : 'by default',
    zone: timestampZone,
    epoch: time.timeEpoch ?? (said ? own.epoch : spec.usualTime?.timeEpoch),
    unit: timeUnitOf(givenUnit) ?? own.unit,
    dateOrder: time.dateOrder,
    settingsKey,
  };
  if (time.timeScale) {
    const scale = time.timeScale === 'local' ? 'utc' : time.timeScale;
    const epoch = time.timeEpoch ?? (scale === 'gps' ? 'gps' : 'unix');
    Object.assign(clock, { scale, epoch, isSet: true, source: 'as timeScale says' });
  } else {
    const other = others.find(({ scale, zone }) => scale !== said.scale || zone !== said.zone);
    if (other) {
      throw new InputError(
        fileName,
        `"${said.label}" and "${other.label}" name different clocks. Name a matching pair under columns, or set ${settingsKey}timeScale in settings.json.`,
      );
    }
  }
  if (clock.scale !== 'utc') return { ...clock, zone: 'UTC' };
  if (!said?.zone || time.timeScale === 'local') return clock;
  if (said.zone === 'local') return { ...clock, lacksZone: timestampZone === 'UTC' && !givenUnit };
  return { ...clock, ...zoneFor(said.zone, timestampZone) };
}

function statementsIn(labels: string[]): (TimeWords & { label: string })[] {
  return labels.map((label) => ({ ...timeWordsIn(label), label })).filter(({ scale }) => scale);
}

/** The zone in the settings wins over an abbreviation such as CET, if the abbreviation fits it. */
function zoneFor(stated: string, timestampZone: string): Pick<Clock, 'zone' | 'winterHours'> {
  const abbreviation = ZONE_ABBREVIATIONS[stated];
  if (!abbreviation) return { zone: stated };
  const { hours, winterIn } = abbreviation;
  const set = Info.normalizeZone(timestampZone);
  // The zone's offsets in January and in July.
  const setHours = [0, 6].map((month) => set.offset(Date.UTC(2024, month)) / 60);
  const fits = winterIn
    ? Math.min(...setHours) === hours || (set.isUniversal && setHours[0] === hours + 1)
    : Math.max(...setHours) === hours;
  if (fits && timestampZone !== 'UTC') return { zone: timestampZone };
  return winterIn ? { zone: winterIn, winterHours: hours } : { zone: `UTC${hours < 0 ? '' : '+'}${hours}` };
}
