// What the page keeps of each run. Runs pass through one at a time, and share a fixed amount of room.
import { compareText } from '../../base/text-order.ts';
import { VERIFIED } from '../../method/checks/integrity.ts';
import { MASK_COUNT, perCheck } from '../../model/checks.ts';
import type { Cause, Finding } from '../findings/finding.ts';
import type { RunPoints } from '../findings/run-points.ts';
import { binRun } from './bins.ts';
import { correlatedRows } from './correlation-input.ts';
import { correlate, type Correlation } from './correlation.ts';
import type { NetworkPlace, ReportData, RunDetail, RunSummary, ShownFinding, WorstPass } from './data.ts';
import { pack } from './packing.ts';
import type { Support } from './verdict.ts';

/** For all runs together. A bin takes some 35 bytes of the page, a finding 80 and a stretch 20. */
const ROOM = { bins: 220_000, findings: 15_000, stretches: 30_000 };
/** A run's summary and findings take about the room of so many bins. */
const BINS_PER_SUMMARY = 20;
const FEWEST_BINS = 16;
/** For one of several runs, so that a few long ones do not make the page too large to mail. */
const MOST_BINS = 40_000;
const MOST_STRETCHES = 50;
const PARCEL_BINS = 4000;
/** Correlating is slow, so only the latest runs get it. */
const CORRELATED = { points: 200_000, runs: 100 };

export interface RunSize {
  name: string;
  points: number;
}

/** The most bins that any run gets. Short runs need fewer, and leave the rest to the others. */
export function binsPerRun(sizes: number[], room = ROOM.bins - BINS_PER_SUMMARY * sizes.length): number {
  for (const [i, points] of sizes.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(room / (sizes.length - i));
    if (points > share) return Math.max(share, FEWEST_BINS);
    room -= points;
  }
  return Infinity;
}

function runsToCorrelate(latestFirst: RunSize[]): Set<string> {
  let room = latestFirst.length === 1 ? Infinity : CORRELATED.points;
  const chosen = new Set<string>();
  for (const { name, points } of latestFirst) {
    if (points > room || chosen.size === CORRELATED.runs) continue;
    chosen.add(name);
    room -= points;
  }
  return chosen;
}

const shownCorrelation = (correlation: Correlation): Correlation => ({
  ...correlation,
  coefficients: correlation.coefficients.map((value) => Number(value.toFixed(4))),
});

function shownFinding({ cause, points, checks, evidence, remedy, stretches }: Finding, most: number): ShownFinding {
  const costliest = stretches.toSorted((a, b) => b.points - a.points).slice(0, most);
  return {
    cause,
    points,
    checks,
    evidence,
    remedy,
    stretchCount: stretches.length,
    stretches: costliest.map((stretch) => ({
      fromRow: stretch.fromRow,
      toRow: stretch.toRow,
      points: stretch.points,
      fromKilometrage: Math.round(stretch.fromKilometrage),
      toKilometrage: Math.round(stretch.toKilometrage),
      edgeId: stretch.edgeId,
      edgePosition: Math.round(stretch.edgePosition),
    })),
  };
}

function shownFindings(findings: Finding[], runCount: number): ShownFinding[] {
  const causes = new Set<Cause>();
  const kept = findings.filter(({ cause }, i) => {
    const isFirstOfCause = !causes.has(cause);
    causes.add(cause);
    return isFirstOfCause || i < ROOM.findings / runCount;
  });
  const stretches = Math.min(Math.ceil(ROOM.stretches / runCount / kept.length), MOST_STRETCHES);
  return kept.map((finding) => shownFinding(finding, stretches));
}

function costsOf(findings: Finding[]): RunSummary['costs'] {
  const costs = new Map<Cause, number>();
  for (const { cause, points } of findings) costs.set(cause, (costs.get(cause) ?? 0) + points);
  return [...costs].sort((a, b) => b[1] - a[1]);
}

/** Each place keeps the pass over it that lost the most points, of this run and the runs before. */
function noteWorstPasses(run: RunPoints, name: string, places: NetworkPlace[]): void {
  for (const place of places) {
    const edge = run.edgeIds.indexOf(place.edge);
    if (edge < 0) continue;
    let visit: WorstPass | undefined;
    for (let i = 0; i <= run.length; i++) {
      if (run.edge[i] === edge && run.edgePosition[i] >= place.from && run.edgePosition[i] <= place.to) {
        visit ??= { run: name, fromRow: i, toRow: i, rejected: 0 };
        visit.toRow++;
        if (run.status[i] !== VERIFIED) visit.rejected++;
      } else if (visit) {
        if (visit.rejected > (place.visit?.rejected ?? 0)) place.visit = visit;
        visit = undefined;
      }
    }
  }
}

export class RunDigest {
  private readonly runs: RunSummary[] = [];
  private readonly details: ReportData['details'] = [];
  private parcel = { bins: 0, runs: {} as Record<string, RunDetail> };
  private readonly verifiedBySkipped = new Float64Array(MASK_COUNT);
  private readonly bounds = { bounded: 0, largestBound: 0, largestOffset: 0 };
  private readonly places: NetworkPlace[];
  private readonly mostBins: number;
  private readonly runCount: number;
  private readonly correlated: Set<string>;

  /** Each of `places` gets its `visit` as the runs are added. */
  constructor(latestFirst: RunSize[], places: NetworkPlace[]) {
    this.places = places;
    this.mostBins = Math.min(
      binsPerRun(latestFirst.map(({ points }) => points)),
      latestFirst.length > 1 ? MOST_BINS : Infinity,
    );
    this.runCount = latestFirst.length;
    this.correlated = runsToCorrelate(latestFirst);
  }

  add(run: RunPoints, findings: Finding[]): void {
    const name = `${run.vehicle}/${run.run}`;
    this.runs.push({
      name,
      vehicle: run.vehicle,
      firstDay: run.days[0].day,
      lastDay: run.days[run.days.length - 1].day,
      startMs: Math.floor(run.epochUs[0] / 1000),
      metres: Math.round(run.kilometrage[run.length - 1] - run.kilometrage[0]),
      points: run.length,
      verified: this.countVerified(run),
      isInferred: run.routeSource === 'inferred',
      costs: costsOf(findings),
      findingCount: findings.length,
      findings: shownFindings(findings, this.runCount),
      parcel: this.details.length,
    });
    noteWorstPasses(run, name, this.places);

    const detail = binRun(run, findings, this.mostBins);
    if (this.correlated.has(name)) detail.correlations = correlate(correlatedRows(run)).map(shownCorrelation);
    this.parcel.runs[name] = detail;
    this.parcel.bins += detail.bins.row.changes.length;
    if (this.parcel.bins >= PARCEL_BINS) this.closeParcel();
  }

  /** The latest run comes first. */
  finish(): { runs: RunSummary[]; details: ReportData['details']; support: Support } {
    if (this.parcel.bins > 0) this.closeParcel();
    const checked = perCheck(({ value }) =>
      this.verifiedBySkipped.reduce((sum, points, skipped) => (skipped & value ? sum : sum + points), 0),
    );
    const runs = this.runs.sort((a, b) => b.startMs - a.startMs || compareText(a.name, b.name));
    return { runs, details: this.details, support: { checked, ...this.bounds } };
  }

  private countVerified({ length, status, skipped, errors, alongTrackBound }: RunPoints): number {
    let verified = 0;
    for (let i = 0; i < length; i++) {
      if (status[i] !== VERIFIED) continue;
      verified++;
      this.verifiedBySkipped[skipped[i]]++;
      if (errors.geometry[i] > this.bounds.largestOffset) this.bounds.largestOffset = errors.geometry[i];
      if (Number.isNaN(alongTrackBound[i])) continue;
      this.bounds.bounded++;
      this.bounds.largestBound = Math.max(this.bounds.largestBound, alongTrackBound[i]);
    }
    return verified;
  }

  private closeParcel(): void {
    this.details.push(pack(this.parcel.runs));
    this.parcel = { bins: 0, runs: {} };
  }
}
