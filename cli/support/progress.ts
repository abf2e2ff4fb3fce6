import { SingleBar } from 'cli-progress';
import { note } from './terminal.ts';

/** A bar on a terminal. Each finished step leaves a line, also in a log. */
export class ProgressBar {
  private readonly bar = new SingleBar({
    format: '{label} {bar} {value}/{total}',
    clearOnComplete: true,
    linewrap: true,
  });

  show(label: string, done: number, total: number): void {
    if (done === 1) this.bar.start(total, 0, { label });
    this.bar.update(done);
    if (done < total) return;
    this.bar.stop();
    note(`${label}: ${done}/${total}`);
  }

  stop(): void {
    this.bar.stop();
  }
}
