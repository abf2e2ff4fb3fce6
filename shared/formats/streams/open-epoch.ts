// A receiver sends an epoch in several messages, and none says that it is the last.

/** One of the batch's gatherers of epochs. */
export interface Gatherer<Message> {
  add(message: Message): void;
  finish(): Record<string, Float64Array>;
}

/** An epoch's columns, with one row. */
export type EpochRow = Record<string, Float64Array>;

/** An epoch waits for what any of so many epochs before it had. */
const EPOCHS_COMPARED = 3;

/** The gatherer starts again once it has so many epochs or messages, with the latest half of them. */
const MOST_HELD = { epochs: 24, messages: 2000 };

/**
 * Gathers the latest messages as the batch does, and closes each epoch as early as it can: once it has all the values
 * that the epochs before it had, and at the latest when the next one begins.
 */
export class OpenEpoch<Message> {
  private readonly makeGatherer: () => Gatherer<Message>;
  private gatherer: Gatherer<Message>;
  private messages: Message[] = [];
  /** For each row of the gatherer, the index of the message that began it. */
  private starts: number[] = [];
  private isOpen = false;

  constructor(makeGatherer: () => Gatherer<Message>) {
    this.makeGatherer = makeGatherer;
    this.gatherer = makeGatherer();
  }

  /** Returns the epochs that this message closes. */
  add(message: Message): EpochRow[] {
    const closed: EpochRow[] = [];
    if (this.starts.length >= MOST_HELD.epochs || this.messages.length >= MOST_HELD.messages) this.dropOldest();
    const columns = this.gather(message);
    const last = columns.line.length - 1;
    if (last === this.starts.length) {
      if (this.isOpen && last > 0) closed.push(rowOf(columns, last - 1));
      this.starts.push(this.messages.length - 1);
      this.isOpen = true;
    }
    if (this.isOpen && isComplete(columns, last)) closed.push(...this.close());
    return closed;
  }

  /** Closes the open epoch as it is, if there is one. */
  close(): EpochRow[] {
    const { isOpen, starts } = this;
    this.isOpen = false;
    return isOpen && starts.length > 0 ? [rowOf(this.gatherer.finish(), starts.length - 1)] : [];
  }

  private gather(message: Message): Record<string, Float64Array> {
    this.messages.push(message);
    this.gatherer.add(message);
    return this.gatherer.finish();
  }

  private dropOldest(): void {
    const { messages, starts } = this;
    const first = Math.max(starts.at(-MOST_HELD.epochs / 2) ?? 0, messages.length - MOST_HELD.messages / 2);
    [this.gatherer, this.messages, this.starts] = [this.makeGatherer(), [], []];
    for (const message of messages.slice(first))
      if (this.gather(message).line.length > this.starts.length) this.starts.push(this.messages.length - 1);
  }
}

function isComplete(columns: Record<string, Float64Array>, row: number): boolean {
  // An epoch without a position shows nothing of what the receiver sends.
  const before = Array.from({ length: Math.min(row, EPOCHS_COMPARED) }, (_, i) => row - 1 - i);
  if (!before.some((other) => Number.isFinite(columns.latitude[other]))) return false;
  return Object.values(columns).every(
    (values) => !Number.isNaN(values[row]) || before.every((other) => Number.isNaN(values[other])),
  );
}

function rowOf(columns: Record<string, Float64Array>, row: number): EpochRow {
  return Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values.slice(row, row + 1)]));
}
