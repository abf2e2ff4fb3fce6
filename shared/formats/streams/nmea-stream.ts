import { refusalOf } from '../../base/errors.ts';
import { loggerTimeIn, nearestAt } from '../runs/receivers/nmea-dates.ts';
import { NmeaEpochs } from '../runs/receivers/nmea-epochs.ts';
import { positionIn } from '../runs/receivers/nmea-positions.ts';
import { isHeadless, type Sentence, sentencesIn } from '../runs/receivers/nmea-sentences.ts';
import { NmeaTalkers } from '../runs/receivers/nmea-talkers.ts';
import { ChecksumHabits, dateEpochs } from '../runs/receivers/nmea.ts';
import type { Table } from '../tables/fields.ts';
import type { StreamContext } from './context.ts';
import { type EpochRow, OpenEpoch } from './open-epoch.ts';
import { type ReceiverStream, tableOfEpoch, wantedSourceOf, warnOfOtherSource } from './receiver-stream.ts';

/** A whole sentence, or the type of a damaged one as far as it is known. */
type NmeaMessage = { sentence: Sentence; line: number } | { damagedType: string | undefined };

const TALKER_LENGTH = 2;

export class NmeaStream implements ReceiverStream {
  /** A whole sentence of a type with a position has come, with a fix or without. */
  hasPositions = false;
  private readonly context: StreamContext;
  private readonly habits = new ChecksumHabits();
  private readonly talkers = new NmeaTalkers();
  private readonly muted = { positions: [] as string[], headings: [] as string[] };
  private readonly epoch: OpenEpoch<NmeaMessage>;
  private talker: string | undefined;
  private headingTalker: string | undefined;
  private loggerTime = NaN;
  private lastTimestamp = NaN;

  constructor(context: StreamContext) {
    this.context = context;
    const wanted = wantedSourceOf(context);
    this.talker = wanted?.length === TALKER_LENGTH ? wanted : undefined;
    this.epoch = new OpenEpoch(() => {
      const epochs = new NmeaEpochs(context.name, undefined, this.muted);
      return {
        add: (message) =>
          'sentence' in message ? epochs.add(message.sentence, message.line) : epochs.skip(message.damagedType),
        finish: () => epochs.finish(),
      };
    });
  }

  /** Undefined if the line has nothing that is read. */
  addLine(text: string, line: number): Table[] | undefined {
    const sentences = sentencesIn(text);
    if (sentences.length === 0)
      return this.hasPositions && isHeadless(text) ? this.addDamaged(undefined, line) : undefined;
    return sentences.flatMap((sentence) => {
      this.habits.add(sentence);
      const { state, address, type } = sentence;
      if (state === 'damaged' || (state === 'unchecked' && !this.habits.mayLackChecksum(address)))
        return this.addDamaged(type, line);
      if (state === 'unchecked') this.context.warnOnce('sentences with no checksum are read as they are.');
      if (Number.isNaN(this.lastTimestamp)) this.loggerTime = loggerTimeIn(text);
      this.chooseTalkers(sentence);
      return this.tablesOf(this.epoch.add({ sentence, line }));
    });
  }

  close(): Table[] {
    return this.tablesOf(this.epoch.close());
  }

  private addDamaged(damagedType: string | undefined, line: number): Table[] {
    this.context.warn('a sentence is cut off or has a wrong checksum, and is left out.', line);
    return this.tablesOf(this.epoch.add({ damagedType }));
  }

  private chooseTalkers(sentence: Sentence): void {
    const { talkers, muted } = this;
    const talker = sentence.address.slice(0, TALKER_LENGTH);
    if (sentence.type === 'HDT' || sentence.type === 'THS') {
      // As in the batch, the talker of the positions is preferred.
      if (talker === this.talker || this.headingTalker === undefined) this.headingTalker = talker;
      muted.headings = [...new Set([...muted.headings, talker])].filter((one) => one !== this.headingTalker);
    }
    const position = positionIn(sentence);
    this.hasPositions ||= position !== undefined;
    if (!position || Number.isNaN(position.timeOfDay + position.latitude)) return;
    talkers.addPosition(talker, position);
    const chosen = (this.talker ??= talker);
    // Until a talker that the settings name has spoken, nothing shows that another is the same receiver.
    const others = talkers.counts().has(chosen) ? talkers.rivalsOf(chosen) : talkers.counts();
    muted.positions = [...others.keys()];
    if (others.has(talker)) warnOfOtherSource(this.context, chosen, talker);
  }

  private tablesOf(rows: EpochRow[]): Table[] {
    return rows.flatMap((row) => (this.addDate(row) ? tableOfEpoch(this.context, 'NMEA', row) : []));
  }

  /** An epoch without a date takes that of the one before. False if nothing gives it one. */
  private addDate({ timestamp, timeOfDay, latitude }: EpochRow): boolean {
    const { context } = this;
    if (Number.isNaN(timestamp[0])) timestamp[0] = nearestAt(this.lastTimestamp, timeOfDay[0]);
    try {
      dateEpochs(context.name, { timestamp, timeOfDay, latitude }, context.spec, this.loggerTime).forEach(
        context.warnOnce,
      );
    } catch (error) {
      context.warnOnce(`${refusalOf(error).message} Until a date comes, the epochs are left out.`);
      return false;
    }
    if (Number.isFinite(timestamp[0] + latitude[0])) this.lastTimestamp = timestamp[0];
    return true;
  }
}
