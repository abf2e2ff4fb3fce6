import { formatCount } from '../../../base/wording.ts';

const SHOWN = 5;

/** Cases of one oddity in a file. Only the first few are kept, since a large file may have millions. */
export class Examples {
  count = 0;
  private readonly first: string[] = [];

  add(example: string): void {
    if (this.count++ < SHOWN) this.first.push(example);
  }

  /** One warning, or none if nothing was found. */
  warn(fileName: string, what: string, remedy: string): string[] {
    const more = this.count > SHOWN ? ` and ${formatCount(this.count - SHOWN)} more` : '';
    return this.count > 0 ? [`${fileName}: ${what}: ${this.first.join(', ')}${more}. ${remedy}`] : [];
  }
}
