// Reads samples from bytes as they arrive. What it gives does not depend on how the bytes are cut into pieces.
import { InputError, refusalOf } from '../../base/errors.ts';
import type { LiveSample } from '../../model/recording.ts';
import { wideDecoderFor } from '../files/text.ts';
import { logSpecOf } from '../runs/log.ts';
import { SOLUTION_MESSAGES } from '../runs/receivers/ubx-messages.ts';
import { type RecordingOptions, recordingSpecOf } from '../runs/recording.ts';
import type { Table } from '../tables/fields.ts';
import type { StreamContext } from './context.ts';
import { GpsdStream } from './gpsd-stream.ts';
import { LineSplitter, type StreamLine } from './line-splitter.ts';
import { LiveSamples, type ReadRows } from './live-samples.ts';
import { NmeaStream } from './nmea-stream.ts';
import { type ReceiverStream, wantedSourceOf } from './receiver-stream.ts';
import { TableStream } from './table-stream.ts';
import { UbxStream } from './ubx-stream.ts';

/** Lines of a receiver that hold nothing to read: other sentences, and gpsd's other reports. */
const OTHER_MESSAGE = /[$!][A-Z\d]{3,}[,*]|\{.*"class".*\}|^\s*$/;

/** So many different warnings that hold for the whole stream are told. A garbled one could make up any number. */
const MOST_GENERAL_WARNINGS = 100;

/** So many bytes show whether a text is UTF-16. */
const ENCODING_BYTES = 4;

const LF = 10;

export class SampleStream {
  private readonly context: StreamContext;
  private readonly lines: LineSplitter;
  private readonly samples: LiveSamples;
  private readonly table: TableStream;
  private readonly nmea: NmeaStream;
  private readonly gpsd: GpsdStream;
  private readonly ubx: UbxStream;
  /** The one that is read, once the stream has shown to be a receiver's. */
  private receiver: ReceiverStream | undefined;
  private looksLikeReceiver = false;
  /** The time of the last sample, and whether another format has taken over since. */
  private lastUs = NaN;
  private hasChangedFormat = false;
  private hadFix = true;
  private firstBytes: Buffer | undefined = Buffer.alloc(0);
  private wideDecoder: TextDecoder | undefined;
  private out: LiveSample[] = [];

  /** `name` is what messages call the stream. */
  constructor(name: string, options: RecordingOptions, onWarning: (warning: string) => void) {
    const told = new Set<string>();
    const warn = (problem: string, line?: number): void =>
      onWarning(problem.startsWith(name) ? problem : new InputError(name, problem, line || undefined).message);
    const warnOnce = (problem: string): void => {
      if (told.has(problem) || told.size >= MOST_GENERAL_WARNINGS) return;
      told.add(problem);
      warn(problem);
    };
    const context = { name, spec: logSpecOf(recordingSpecOf(options)), warn, warnOnce };
    this.context = context;
    this.lines = new LineSplitter(context);
    this.samples = new LiveSamples(context, options.format);
    this.table = new TableStream(context);
    this.nmea = new NmeaStream(context);
    this.gpsd = new GpsdStream(context);
    this.ubx = new UbxStream(context);
    if (options.format.spreadTimes)
      warn('spreadTimes needs the rest of each second, so the times are read as they are.');
  }

  /** The samples that these bytes complete. It throws an `InputError` only if the stream cannot be read at all. */
  async add(more: Buffer): Promise<LiveSample[]> {
    const bytes = this.narrowed(more);
    let start = 0;
    // Until a table's header has come, binary messages and lines are taken in the order in which they end.
    while (start < bytes.length && !this.table.hasHeader) {
      const end = bytes.indexOf(LF, start) + 1 || bytes.length;
      await this.addMessages(bytes.subarray(start, end), false);
      start = end;
    }
    if (start < bytes.length) await this.addRows(this.lines.split(bytes.subarray(start), false));
    return this.take();
  }

  /** For when the stream has gone quiet: the epoch that was still waiting for messages. */
  async flush(): Promise<LiveSample[]> {
    if (this.receiver) await this.addEpochs(this.receiver, this.receiver.close());
    return this.take();
  }

  /** The last samples. It throws an `InputError` if the stream was of no known format. */
  async end(): Promise<LiveSample[]> {
    if (this.table.hasHeader) await this.addRows(this.lines.split(Buffer.alloc(0), true));
    else await this.addMessages(Buffer.alloc(0), true);
    if (!this.table.hasHeader && !this.looksLikeReceiver && !this.receiver && this.lines.count > 0)
      throw this.table.failure();
    return this.flush();
  }

  /** Turns UTF-16 into UTF-8. The first bytes are held back until there are enough to tell. */
  private narrowed(more: Buffer): Buffer {
    let bytes = more;
    if (this.firstBytes) {
      bytes = this.firstBytes = Buffer.concat([this.firstBytes, more]);
      if (bytes.length < ENCODING_BYTES) return Buffer.alloc(0);
      [this.wideDecoder, this.firstBytes] = [wideDecoderFor(bytes), undefined];
    }
    return this.wideDecoder ? Buffer.from(this.wideDecoder.decode(bytes, { stream: true })) : bytes;
  }

  private take(): LiveSample[] {
    const { out } = this;
    this.out = [];
    return out;
  }

  private async addMessages(bytes: Buffer, isLast: boolean): Promise<void> {
    await this.addEpochs(this.ubx, this.ubx.addBytes(bytes, isLast));
    const rows: StreamLine[] = [];
    for (const line of this.lines.split(bytes, isLast, this.ubx.hasPositions)) {
      if (this.table.hasHeader) rows.push(line);
      else await this.addLine(line);
    }
    await this.addRows(rows);
  }

  private async addLine(line: StreamLine): Promise<void> {
    if (this.receiver === this.ubx) return;
    const text = line.bytes.toString('latin1');
    const reports = this.gpsd.addLine(text, line.line);
    const sentences = reports ? undefined : this.nmea.addLine(text, line.line);
    if (reports) await this.addEpochs(this.gpsd, reports);
    else if (sentences) await this.addEpochs(this.nmea, sentences);
    this.looksLikeReceiver ||= (reports ?? sentences) !== undefined || (text.trim() !== '' && OTHER_MESSAGE.test(text));
    if (reports ?? sentences) return;
    if (!this.looksLikeReceiver) this.table.seekHeader(line);
    else if (this.receiver && !this.ubx.hasPositions && !OTHER_MESSAGE.test(text))
      this.context.warn('the line is garbled, and is left out.', line.line);
  }

  /** A receiver may send an epoch in two formats. The batch reads the richer one, and so does this once it has come. */
  private chooseReceiver(): ReceiverStream | undefined {
    const { ubx, gpsd, nmea } = this;
    const wanted = wantedSourceOf(this.context);
    if (ubx.hasPositions && (wanted === undefined || SOLUTION_MESSAGES.includes(wanted))) return ubx;
    if (gpsd.hasPositions && gpsd.hasAttitude) return gpsd;
    return this.receiver ?? [gpsd, nmea].find(({ hasPositions }) => hasPositions);
  }

  private async addEpochs(from: ReceiverStream, epochs: Table[]): Promise<void> {
    const receiver = this.chooseReceiver();
    this.hasChangedFormat ||= receiver !== this.receiver;
    this.receiver = receiver;
    for (const epoch of from === receiver ? epochs : []) {
      const read = await this.samples.read(epoch);
      const [row] = read.rows;
      if (!row && this.hadFix)
        this.context.warn(
          'the receiver has no fix or no time. Its epochs are left out until it has both.',
          epoch.lines[0],
        );
      this.hadFix = row !== undefined;
      // The format before may have given this epoch already.
      if (this.hasChangedFormat && row && row.sample.epochUs <= this.lastUs) continue;
      if (row) this.hasChangedFormat = false;
      this.emit(read);
    }
  }

  /** Many rows at once are quicker. If anything is odd about them, they are read one by one. */
  private async addRows(lines: StreamLine[]): Promise<void> {
    for (const line of lines) this.table.warnIfShort(line);
    const together = lines.length > 1 ? await this.readRows(lines) : undefined;
    if (together && !(together instanceof InputError) && together.arePlain) return this.emit(together);
    for (const line of lines) {
      const read = await this.readRows([line]);
      if (read instanceof InputError) {
        this.context.warn(
          `${read.line === undefined ? read.message.replace(':', `, line ${line.line}:`) : read.message} The row is left out.`,
        );
      } else if (read) {
        if (read.rows.includes(undefined))
          this.context.warn('the row has no usable time or position, and is left out.', line.line);
        else if (read.isGarbled)
          this.context.warn('a value cannot be read as a number, so its check is skipped.', line.line);
        this.emit(read);
      }
    }
  }

  private async readRows(lines: StreamLine[]): Promise<ReadRows | InputError | undefined> {
    const table = this.table.read(lines);
    if (table instanceof InputError) return table;
    return table?.length ? this.samples.read(table).catch(refusalOf) : undefined;
  }

  private emit({ rows, warnings }: ReadRows): void {
    warnings.forEach(this.context.warnOnce);
    for (const row of rows) {
      const sample = row && this.samples.sampleOf(row);
      if (!sample) continue;
      this.lastUs = sample.epochUs;
      this.out.push(sample);
    }
  }
}
