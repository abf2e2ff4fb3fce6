// From the time that surely meets and surely misses a requirement to one of three verdicts.
import { queryRows, type SqlEngine } from '../../lake/sql/engine.ts';
import { type DoubtCause, DOUBTS } from './doubts.ts';
import { formatShare } from './format-share.ts';
import { judgedSql, type Miss, MISSES } from './judging.ts';
import { JUDGED_QUANTITIES } from './quantities.ts';
import { appliesIn, type Requirement } from './requirements.ts';
import { type Scope, SUM_US } from './scope.ts';

export type VerdictWord = 'met' | 'not met' | 'undecided';

export interface AreaVerdict {
  system: string;
  requirement: string;
  area: string;
  verdict: VerdictWord;
  /** The time in this area, and that whose area is unknown. The shares are of it. */
  seconds: number;
  requiredShare: number;
  meetingShare: number;
  missingShare: number;
  /** Parts of the latter: the stated interval is too wide, and it does not contain the truth. */
  unavailableShare: number;
  unsafeShare: number;
  /** The rest of the time, by cause, the largest first. */
  doubts: { cause: DoubtCause; share: number }[];
  /** If a narrower truth alone would decide it: the bound that is enough, in the limit's unit. */
  decidingBound: number | null;
  explanation: string;
}

export interface NotMeasured {
  system: string;
  requirement: string;
  reason: string;
}

/** Time of one kind. Only samples have `given`, and only those near the limit have the last two. */
interface Tally {
  system: string;
  area: string | null;
  judgement: 'meets' | Miss | DoubtCause;
  us: number;
  given?: number;
  /** Whether they meet the limit as measured, and the size of their slack, rounded down to a power of `SLACK_STEP`. */
  is_within?: boolean | null;
  slack_power?: number | null;
}

const SLACK_STEP = 1.05;
const LEAST_SLACK = 1e-6;

/** The area of a sample that lies in no other. */
const USUAL_AREA = 'mainline';

const tallySql = (requirement: Requirement, where: string): string =>
  `SELECT system, area, judgement, CASE WHEN judgement = 'near_limit' THEN slack > 0 END AS is_within,
     CASE WHEN judgement = 'near_limit' AND abs(slack) > ${LEAST_SLACK}
       THEN floor(ln(greatest(abs(slack), ${LEAST_SLACK})) / ${Math.log(SLACK_STEP).toExponential()}) END AS slack_power,
     ${SUM_US} AS us, count(CASE WHEN is_given THEN 1 END) AS given
   FROM ${judgedSql(requirement, where)} GROUP BY 1, 2, 3, 4, 5`;

const timeOf = (tallies: Tally[], ...judgements: Tally['judgement'][]): number =>
  tallies.reduce((sum, { judgement, us }) => sum + (judgements.includes(judgement) ? us : 0), 0);

function decide(meeting: number, missing: number, total: number, share: number): VerdictWord {
  if (meeting / total >= share) return 'met';
  return (total - missing) / total < share ? 'not met' : 'undecided';
}

/** The widest bound of the truth at which enough samples would be sure, if their errors stayed as measured. */
function decidingSlack(tallies: Tally[], total: number, share: number): [number, VerdictWord] | undefined {
  let [meeting, missing] = [timeOf(tallies, 'meets'), timeOf(tallies, ...MISSES)];
  const near = tallies.filter(({ slack_power }) => typeof slack_power === 'number');
  for (const { is_within, slack_power, us } of near.sort((a, b) => Number(b.slack_power) - Number(a.slack_power))) {
    if (is_within) meeting += us;
    else missing += us;
    const verdict = decide(meeting, missing, total, share);
    if (verdict !== 'undecided') return [SLACK_STEP ** Number(slack_power), verdict];
  }
  return undefined;
}

/** Down to two digits. */
function roundedDown(value: number): number {
  const step = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Number((Math.floor(value / step) * step).toPrecision(2));
}

function whyMissed({ missingShare, unavailableShare, unsafeShare, requiredShare }: AreaVerdict): string[] {
  const allowed = requiredShare === 1 ? 'none' : formatShare(1 - requiredShare);
  const part = (share: number, text: string): string[] => (share > 0 ? [`For ${formatShare(share)}, ${text}.`] : []);
  return [
    `It surely misses for ${formatShare(missingShare)} of the time, and ${allowed} is allowed.`,
    ...part(unavailableShare, 'the interval is too wide, which counts as unavailable'),
    ...part(unsafeShare, 'the interval does not contain the truth, which is unsafe'),
  ];
}

function whyUndecided({ doubts }: AreaVerdict): string[] {
  // A narrower bound is known not to be enough, so the other causes come first.
  const others = doubts.filter(({ cause }) => cause !== 'near_limit');
  return [...others.slice(0, 2), ...doubts.filter(({ cause }) => cause === 'near_limit')].map(({ cause, share }) =>
    `For ${formatShare(share)} of the time, ${DOUBTS[cause].reason}. ${cause === 'near_limit' ? '' : DOUBTS[cause].remedy}`.trim(),
  );
}

function verdictOf(system: string, requirement: Requirement, area: string, tallies: Tally[]): AreaVerdict {
  const { id, share, quantity } = requirement;
  const { unit, factor, truthBound } = JUDGED_QUANTITIES[quantity];
  const total = tallies.reduce((sum, { us }) => sum + us, 0);
  const shareOf = (...judgements: Tally['judgement'][]): number => timeOf(tallies, ...judgements) / total;
  const verdict = decide(timeOf(tallies, 'meets'), timeOf(tallies, ...MISSES), total, share);
  const [slack, then] = (verdict === 'undecided' && decidingSlack(tallies, total, share)) || [];
  const result: AreaVerdict = {
    system,
    requirement: id,
    area,
    verdict,
    seconds: total / 1e6,
    requiredShare: share,
    meetingShare: shareOf('meets'),
    missingShare: shareOf(...MISSES),
    unavailableShare: shareOf('too_wide'),
    unsafeShare: shareOf('outside_interval'),
    doubts: (Object.keys(DOUBTS) as DoubtCause[])
      .map((cause) => ({ cause, share: shareOf(cause) }))
      .filter((doubt) => doubt.share > 0)
      .sort((a, b) => b.share - a.share),
    decidingBound: slack === undefined ? null : roundedDown(slack * factor),
    explanation: '',
  };
  const sentences = {
    met: () => [`It surely meets the limit for ${formatShare(result.meetingShare)} of the time.`],
    'not met': () => whyMissed(result),
    undecided: () =>
      slack === undefined
        ? whyUndecided(result)
        : [
            `A truth whose bound is under ${result.decidingBound} ${unit} would decide it. With the same errors, it would be ${then}.`,
            ...(truthBound === 'truth_bound' ? [DOUBTS.near_limit.remedy] : []),
          ],
  };
  return { ...result, explanation: sentences[verdict]().join(' ') };
}

/** Time whose area is unknown may have been in any. So it counts in each, and is never sure. */
const inAnyArea = (tally: Tally): Tally =>
  tally.judgement in DOUBTS && tally.judgement !== 'near_limit'
    ? tally
    : { system: tally.system, area: null, judgement: 'no_limit', us: tally.us };

export async function judgeRequirement(
  engine: SqlEngine,
  scope: Scope,
  requirement: Requirement,
): Promise<{ verdicts: AreaVerdict[]; notMeasured: NotMeasured[] }> {
  const all: Tally[] = [...(await queryRows<Tally>(engine, tallySql(requirement, scope.where))), ...scope.absences];
  const { needs } = JUDGED_QUANTITIES[requirement.quantity];
  const [verdicts, notMeasured]: [AreaVerdict[], NotMeasured[]] = [[], []];
  for (const system of scope.systems) {
    const own = all.filter((tally) => tally.system === system);
    const seen = [...new Set(own.flatMap(({ area }) => area ?? []))].sort();
    const areas = (seen.length > 0 ? seen : [USUAL_AREA]).filter((area) => appliesIn(requirement, area));
    const anywhere = own.filter(({ area }) => area === null).map(inAnyArea);
    const found = areas.map((area) =>
      verdictOf(system, requirement, area, [...own.filter((tally) => tally.area === area), ...anywhere]),
    );
    // Where nothing could be compared, the table does not show what the log has.
    const isGiven = own.some(({ given }) => given) || !scope.compared.includes(system);
    const kinds = Object.keys(requirement.limitIn).join(' or ');
    const lack = isGiven ? `It has no sample in an area of the kind ${kinds}.` : `Its logs give no ${needs}.`;
    if (found.length > 0 && (isGiven || found.some(({ verdict }) => verdict === 'not met'))) verdicts.push(...found);
    else notMeasured.push({ system, requirement: requirement.id, reason: lack });
  }
  return { verdicts, notMeasured };
}
