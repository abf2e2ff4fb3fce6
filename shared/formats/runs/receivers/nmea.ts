import { InputError, type Warned } from '../../../base/errors.ts';
import { countOf, formatInstant } from '../../../base/wording.ts';
import type { InputFile } from '../../files/input-file.ts';
import { LineTally } from '../../files/line-tally.ts';
import { forEachLine } from '../../files/text.ts';
import type { Table, TableSpec } from '../../tables/fields.ts';
import { GPS_EPOCH_US, lostWeeks, WEEK_US } from '../../tables/time-scales.ts';
import { loggerTimeIn, nearestAt, spreadDates } from './nmea-dates.ts';
import { type MutedTalkers, NmeaEpochs } from './nmea-epochs.ts';
import { isHeadless, type Sentence, sentencesIn } from './nmea-sentences.ts';
import type { NmeaTalkers } from './nmea-talkers.ts';
import { definedClock, runOf, scaleWarnings, settingFor, settingName, tableOf } from './point-log.ts';
import { busiestOf, leftOutWarning, listSources, wantedSource } from './sources.ts';

const FORMAT = 'NMEA 0183';

/** `head` is the start of the file, which tells whether its talkers send checksums. */
export async function readNmea(file: InputFile, spec: TableSpec, head: string): Promise<Table> {
  const habits = new ChecksumHabits();
  for (const sentence of head.split(/[\r\n]/).flatMap(sentencesIn)) habits.add(sentence);
  let read = await gather(file, spec, habits);
  const { muted, notes, warnings: choiceWarnings } = chooseTalkers(file.name, spec, read.epochs.talkers);
  if (muted) read = await gather(file, spec, habits, muted);
  const { epochs, damaged, unchecked, holes, loggerTime } = read;
  const columns = epochs.finish();
  const damage = `${countOf(damaged.count, 'sentence')} left out, cut off or with a wrong checksum (${damaged})`;
  if (columns.line.length === 0) {
    throw new InputError(
      file.name,
      `It is ${FORMAT} with no whole GGA, RMC, GNS or GLL sentence${damaged.count > 0 ? `: ${damage}` : ''}. Use the log as the receiver wrote it, with one of these switched on.`,
    );
  }
  const times = definedClock(file.name, spec, 'NMEA', 'utc');
  const doubts = [
    ...dateEpochs(file.name, columns, spec, loggerTime ?? NaN),
    ...(damaged.count > 0 ? [`${damage}.`] : []),
    ...(unchecked.count > 0
      ? [`${countOf(unchecked.count, 'sentence')} with no checksum read as they are (${unchecked}).`]
      : []),
  ];
  if (epochs.startsWithHeading && Number.isNaN(columns.yaw.at(-1))) {
    doubts.push(
      'its headings have no time, and each is taken for the epoch before it. It starts with one and ends without, so they may be one epoch early. If so, log PASHR, or HDT after GGA.',
    );
  }
  const { timestamp = [], latitude = [], ...others } = epochs.sources;
  const types = { timestamp: new Set([...latitude, ...timestamp]), latitude, longitude: latitude, ...others };
  const sources = Object.fromEntries(
    Object.entries(types).map(([field, some]) => [field, [...some].sort().join(', ')]),
  );
  const warnings = [
    ...holes,
    ...choiceWarnings,
    ...scaleWarnings(file.name, times, 'NMEA'),
    ...doubts.map((doubt) => `${file.name}: ${doubt}`),
  ];
  return tableOf({ format: FORMAT, columns, sources, times, notes, warnings }, spec);
}

interface GatheredSentences {
  epochs: NmeaEpochs;
  damaged: LineTally;
  unchecked: LineTally;
  /** Warnings of NUL bytes. */
  holes: string[];
  loggerTime: number | undefined;
}

async function gather(
  file: InputFile,
  spec: TableSpec,
  habits: ChecksumHabits,
  muted?: MutedTalkers,
): Promise<GatheredSentences> {
  const epochs = new NmeaEpochs(file.name, spec.mostRows, muted);
  const [damaged, unchecked] = [new LineTally(), new LineTally()];
  let loggerTime: number | undefined;
  const holes = await forEachLine(file, (bytes, start, end, line) => {
    const text = bytes.toString('latin1', start, end);
    const sentences = sentencesIn(text);
    if (sentences.length === 0 && isHeadless(text)) {
      damaged.add(line);
      epochs.skip();
    }
    for (const sentence of sentences) {
      if (sentence.state === 'unchecked' && habits.mayLackChecksum(sentence.address)) unchecked.add(line);
      else if (sentence.state !== 'checked') {
        damaged.add(line);
        epochs.skip(sentence.type);
        continue;
      }
      loggerTime ??= loggerTimeIn(text);
      epochs.add(sentence, line);
    }
  });
  return { epochs, damaged, unchecked, holes, loggerTime };
}

/** `muted` is undefined if the log has only one source, so that it need not be read again. */
function chooseTalkers(
  fileName: string,
  spec: TableSpec,
  talkers: NmeaTalkers,
): { muted?: MutedTalkers; notes: string[] } & Warned {
  const counts = talkers.counts();
  const wanted = wantedSource(fileName, spec, counts);
  const chosen = wanted ?? busiestOf(counts) ?? '';
  const rivals = talkers.rivalsOf(chosen);
  const muted = { positions: [...rivals.keys()], headings: talkers.spareHeadings(chosen) };
  const read = [...counts.keys()].filter((talker) => !rivals.has(talker));
  return {
    muted: rivals.size > 0 || muted.headings.length > 0 ? muted : undefined,
    notes: [
      `source: the ${read.length > 1 ? 'talkers' : 'talker'} ${read.join(', ')}`,
      ...(rivals.size > 0 ? [`not read: the positions of ${listSources(rivals)}`] : []),
      ...(muted.headings.length > 0 ? [`not read: the headings of ${muted.headings.join(', ')}`] : []),
    ],
    warnings: rivals.size > 0 && wanted === undefined ? [leftOutWarning(fileName, spec, chosen, rivals)] : [],
  };
}

/** Tells whether a type of sentence may lack its checksum. If it mostly has one, a sentence without was cut off. */
export class ChecksumHabits {
  private readonly balance = new Map<string, number>();
  private total = 0;

  add({ address, state }: Sentence): void {
    const vote = state === 'unchecked' ? 1 : state === 'checked' ? -1 : 0;
    this.balance.set(address, (this.balance.get(address) ?? 0) + vote);
    this.total += vote;
  }

  mayLackChecksum(address: string): boolean {
    return (this.balance.get(address) ?? this.total) > 0;
  }
}

/** Gives every epoch its date, and returns what had to be assumed. */
export function dateEpochs(
  fileName: string,
  { timestamp, timeOfDay, latitude }: Record<'timestamp' | 'timeOfDay' | 'latitude', Float64Array>,
  spec: TableSpec,
  loggerTime: number,
): string[] {
  const { time = {} } = spec;
  const doubts: string[] = [];
  const first = latitude.findIndex(Number.isFinite);
  if (first >= 0 && !timestamp.some(Number.isFinite)) {
    const day = settingFor(fileName, time.startDay);
    const remedy = `${settingName(spec, 'startDay')} to the UTC date of its first fix, such as { "${runOf(fileName)}": "2025-01-13" }.`;
    timestamp[first] = day ? Date.parse(day) * 1000 + timeOfDay[first] : nearestAt(loggerTime, timeOfDay[first]);
    if (Number.isNaN(timestamp[first]))
      throw new InputError(fileName, `It is ${FORMAT} with neither RMC nor ZDA, so it has no date. Set ${remedy}`);
    if (!day) {
      const taken = formatInstant(timestamp[first]).slice(0, 10);
      doubts.push(
        `it has neither RMC nor ZDA, so its date, ${taken}, is from the logger's clock. If that is wrong, set ${remedy}`,
      );
    }
  } else if (time.aroundYear !== undefined) {
    // An old receiver is 1024 weeks behind.
    const { aroundYear } = time;
    timestamp.forEach(
      (value, row) => (timestamp[row] += WEEK_US * lostWeeks((value - GPS_EPOCH_US) / WEEK_US, aroundYear)),
    );
  }
  spreadDates(timestamp, timeOfDay);
  return doubts;
}
