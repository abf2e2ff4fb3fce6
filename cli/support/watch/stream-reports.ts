// Tells the user what is wrong with the stream, without flooding the terminal.
import { countOf, formatInstant } from '../../../shared/base/wording.ts';
import type { LiveSample } from '../../../shared/model/recording.ts';

/** The first so many warnings are all shown. After them, one is shown every so many ms. */
const WARNINGS = { free: 20, everyMs: 5000 };

/** The stream has stalled after so many ms with no sample, or so many of its steps if that is longer. */
const STALL = { ms: 3000, steps: 3, longestMs: 60_000 };

export class StreamReports {
  private readonly name: string;
  private readonly tell: (text: string) => void;
  private shown = 0;
  private unshown = 0;
  private lastShownMs = 0;
  private lastUs = NaN;
  /** The last two steps (ms) of the samples' times. The shorter one is no pause. */
  private stepsMs = [NaN, NaN];
  private lastSampleMs = performance.now();
  private hasStalled = false;

  constructor(name: string, tell: (text: string) => void) {
    this.name = name;
    this.tell = tell;
  }

  warn(warning: string): void {
    const now = performance.now();
    if (this.shown >= WARNINGS.free && now - this.lastShownMs < WARNINGS.everyMs) return void this.unshown++;
    this.end();
    this.tell(`warning: ${warning}`);
    this.shown++;
    this.lastShownMs = now;
  }

  noteSamples(samples: LiveSample[]): void {
    if (this.hasStalled) this.tell(`${this.name}: samples come again, after ${this.silentSeconds()} s.`);
    this.hasStalled = false;
    this.lastSampleMs = performance.now();
    for (const { epochUs } of samples) {
      if (epochUs < this.lastUs) {
        const [from, to] = [this.lastUs, epochUs].map(formatInstant);
        this.warn(`${this.name}: the clock steps back from ${from} to ${to}. The train’s place is sought anew.`);
      }
      this.stepsMs = [this.stepsMs[1], (epochUs - this.lastUs) / 1000];
      this.lastUs = epochUs;
    }
  }

  /** The seconds since the last sample, if the stream has stalled. Bytes that give no sample do not count. */
  checkForStall(): number | undefined {
    const usualMs = Math.min(STALL.steps * Math.min(...this.stepsMs), STALL.longestMs) || 0;
    if (performance.now() - this.lastSampleMs < Math.max(STALL.ms, usualMs)) return undefined;
    const hint = Number.isNaN(this.lastUs) ? ' CSV needs its header first, as "tail -n +1 -f" gives it.' : '';
    if (!this.hasStalled)
      this.tell(
        `warning: ${this.name}: the stream has stalled, with no sample for ${this.silentSeconds()} s. The watch goes on.${hint}`,
      );
    this.hasStalled = true;
    return this.silentSeconds();
  }

  /** Tells how many warnings were held back. */
  end(): void {
    if (this.unshown > 0) this.tell(`warning: ${this.name}: ${countOf(this.unshown, 'more warning')} not shown.`);
    this.unshown = 0;
  }

  private silentSeconds(): number {
    return Math.round((performance.now() - this.lastSampleMs) / 1000);
  }
}
