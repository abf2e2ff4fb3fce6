// What is wrong throughout a run: the INS is mounted askew, or the odometer's scale is off.
import { formatPercent } from '../../../base/wording.ts';
import { CHECK_VALUES, encodeFlags } from '../../../model/checks.ts';
import { ANGLE_NAMES } from '../evidence/attitude.ts';
import { type Diagnosis, type Inquiry, LEAST_ADVANCE } from '../evidence/inquiry.ts';
import { medianIn } from '../evidence/spans.ts';
import { calibrateRemedy, errorSize } from '../evidence/words.ts';

export interface LastingFault {
  /** The mask of the checks that it makes fail. */
  checks: number;
  /** Large enough for the refined method to withhold its bounds. */
  isGross: boolean;
  diagnosis: Diagnosis;
}

/** Below these, an error may be the INS's own slow noise, or the wheel's wear since last week. */
const LEAST_BIAS = 0.1; // °
const LEAST_EXCESS = 0.002; // a share of the way

/** A bias counts from so many σ of the angle's own scatter, and from this share of its threshold. */
const NOTABLE_BIAS = { sigmas: 2, ofThreshold: 1 / 3 };

/** Beyond these, a bias or the odometer's excess is taken as the reason why a run has no bounds. */
const GROSS_BIAS = { sigmas: 3, degrees: 0.15 };
const GROSS_EXCESS = 0.02;

/** No wheel wears by this share, so such an excess comes from a wrong unit or sign. */
const IMPOSSIBLE_EXCESS = 0.3;

export function lastingFaults(inquiry: Inquiry): LastingFault[] {
  return [...mountingBias(inquiry), ...odometerScale(inquiry)];
}

function mountingBias({ run, attitude }: Inquiry): LastingFault[] {
  const { thresholds } = run.days[0];
  const names = ANGLE_NAMES.filter((name) => {
    const { bias, sigma } = attitude[name];
    return (
      Math.abs(bias) >=
      Math.max(
        NOTABLE_BIAS.sigmas * sigma,
        Math.min(LEAST_BIAS, thresholds[name]),
        NOTABLE_BIAS.ofThreshold * thresholds[name],
      )
    );
  });
  if (names.length === 0) return [];
  const facts = names.map((name) => {
    const { bias, sigma } = attitude[name];
    return `the ${name} is ${errorSize(name, bias)} too ${bias > 0 ? 'high' : 'low'} (scatter ${errorSize(name, sigma)}, threshold ${errorSize(name, thresholds[name])})`;
  });
  const diagnosis: Diagnosis = {
    cause: 'mounting-bias',
    evidence: `Throughout the run ${facts.join(', and ')}.`,
    remedy: `${calibrateRemedy(run, 'mountingOffsets')} If other runs lack the bias, check that the INS is fastened.`,
  };
  const isGross = names.some(
    (name) => Math.abs(attitude[name].bias) > Math.max(GROSS_BIAS.sigmas * attitude[name].sigma, GROSS_BIAS.degrees),
  );
  return [{ checks: encodeFlags(names), isGross, diagnosis }];
}

function odometerScale({ run, seconds, odometerExcess: excess, sigma }: Inquiry): LastingFault[] {
  const advance = medianIn({ from: 0, to: seconds.length }, (step) => {
    const metres = Math.abs(seconds.wheelStep[step] + seconds.gain[step]);
    return metres > LEAST_ADVANCE ? metres : NaN;
  });
  const isGross = Math.abs(excess) > GROSS_EXCESS;
  if (Math.abs(excess) < LEAST_EXCESS || !(isGross || Math.abs(excess) * advance > sigma.slip)) return [];
  const diagnosis: Diagnosis = {
    cause: 'odometer',
    evidence: `Throughout the run the odometer counts ${formatPercent(Math.abs(excess))} ${excess > 0 ? 'more' : 'less'} than the position advances.`,
    remedy:
      Math.abs(excess) < IMPOSSIBLE_EXCESS
        ? calibrateRemedy(run, 'odometerScale')
        : 'That is too much for a worn wheel. Check the speed’s unit and sign with "railtruth check".',
  };
  return [{ checks: CHECK_VALUES.longitudinal, isGross, diagnosis }];
}
