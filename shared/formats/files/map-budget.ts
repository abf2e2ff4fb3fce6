import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/wording.ts';

/** Any one of these amounts fills a map. They were measured, so that a full map compiles within 2,048 MB. */
export const MAP_LIMITS = {
  edges: 450_000,
  /** Vertices, and the points of features that are computed along them. */
  points: 16_000_000,
  /** Of feature tables. */
  rows: 6_000_000,
  /** Netrelations, balises, and the edges that a feature table names. */
  records: 2_000_000,
  /** What a reader holds of its file, until it is done. */
  megabytes: 1500,
};

/** An edge takes several hundred bytes a vertex while it is made. */
export const MOST_VERTICES_OF_EDGE = 500_000;

type Amounts = Partial<Record<keyof typeof MAP_LIMITS, number>>;

const NOUNS = {
  edges: 'edges',
  points: 'points',
  rows: 'rows of features',
  records: 'netrelations, balises or ids',
  megabytes: 'MB for reading the file',
};
const KINDS = Object.keys(MAP_LIMITS) as (keyof Amounts)[];

/** The room in one map, which all its files share. Readers ask before they take memory. */
export class MapBudget {
  private readonly spent = { edges: 0, points: 0, rows: 0, records: 0, megabytes: 0 };
  private keptMegabytes = 0;

  /** Refuses the file unless there is room for so much more. */
  require(fileName: string, amounts: Amounts): void {
    const total = (kind: keyof Amounts): number => Math.ceil(this.spent[kind] + (amounts[kind] ?? 0));
    if (KINDS.reduce((share, kind) => share + total(kind) / MAP_LIMITS[kind], 0) <= 1) return;
    const shares = KINDS.filter(total).map(
      (kind) => `${formatCount(total(kind))} of ${formatCount(MAP_LIMITS[kind])} ${NOUNS[kind]}`,
    );
    throw new InputError(
      fileName,
      `With it the map is too large to compile: it reaches ${shares.join(' and ')}, and such shares may add up to one. Cut the map to the lines that are driven, and leave out other layers.`,
    );
  }

  spend(fileName: string, amounts: Amounts): void {
    this.require(fileName, amounts);
    for (const kind of KINDS) this.spent[kind] += amounts[kind] ?? 0;
  }

  /** For a file that stays in memory while the others are read. */
  keep(fileName: string, megabytes: number): void {
    this.spend(fileName, { megabytes });
    this.keptMegabytes += megabytes;
  }

  finishFile(): void {
    this.spent.megabytes = this.keptMegabytes;
  }
}
