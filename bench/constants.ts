// Halves and doubles each constant of the refined method, and prints what that does to the results.
// Usage: node bench/constants.ts [parts of the constants' names]
import { PHYSICAL, SPECIFIED, TUNED } from '../shared/method/refinement/constants.ts';
import { EVERY_FAULT, type SimulationOptions } from '../shared/simulation/options.ts';
import { figuresOf, judgeDay, type TrialFigures } from '../trials/judge-day.ts';
import { boreasDay, hasReferenceData, misleadingDays, referenceDay, simulatedDays } from '../trials/truth.ts';
import type { TrialDay } from '../trials/truth.ts';
import { CALIBRATED_TO, wrongSetup } from '../trials/wrong-setup.ts';

interface Figures extends TrialFigures {
  /** Of every correction, bound, status and warning. */
  checksum: string;
}

/** A smaller change is not printed: as a share of the error or the bound, of all points, and of the verified ones. */
const NOTABLE = { metres: 0.05, kept: 0.01, beyond: 0.0002 };

type ConstantGroup = Record<string, number | number[]>;

const calibrated = (day: TrialDay): TrialDay => ({
  ...day,
  settings: { ...day.settings, calibratedTo: CALIBRATED_TO },
});

async function loadDataSets(): Promise<Record<string, TrialDay[]>> {
  // A mounting bias costs a whole run its bounds, so only one of the sets has it.
  const faults = EVERY_FAULT.filter((fault) => fault !== 'mounting-bias');
  const faulty: SimulationOptions = { networkLength: 40, runsPerDay: 2, runMinutes: 30, faults };
  const simulated = {
    ideal: await simulatedDays({ ...faulty, grade: 'ideal', faults: [...EVERY_FAULT] }, 12),
    mewa12: await simulatedDays({ ...faulty, grade: 'mewa12' }, 24),
    // No balises, no given distance between the bogies, and samples between the nodes.
    bare: (await simulatedDays({ ...faulty, grade: 'mewa12', balises: false, bogieDistance: 0, sampleRate: 2 }, 6)).map(
      calibrated,
    ),
    // The sizes that are too small to be withheld, and too large for the narrowest bound.
    setup: (await Promise.all(Array.from({ length: 20 }, (_, i) => wrongSetup(i + 1, [0.6, 3])))).map(({ day }) => day),
  };
  if (!hasReferenceData) return simulated;
  return {
    ...simulated,
    sbb: [calibrated(await referenceDay('along-track-sbb'))],
    plain: [calibrated(await referenceDay('along-track-plain'))],
    boreas: [calibrated(await boreasDay())],
    misleading: await misleadingDays(),
  };
}

function tried(days: TrialDay[]): Figures {
  const runs = days.flatMap(judgeDay);
  return { ...figuresOf(runs), checksum: runs.map(({ checksum }) => checksum).join() };
}

function notableChanges(usual: Figures, varied: Figures): string[] {
  const differs = (name: keyof TrialFigures, by: number): boolean => !(Math.abs(varied[name] - usual[name]) <= by);
  const words = inWords(varied);
  return [
    ...(differs('error', NOTABLE.metres * usual.error) ? [words.error] : []),
    ...(differs('bound', NOTABLE.metres * usual.bound) ? [words.bound] : []),
    ...(differs('kept', NOTABLE.kept) ? [words.kept] : []),
    ...(differs('beyond', NOTABLE.beyond * usual.verified) ? [words.beyond] : []),
  ];
}

function inWords({ error, bound, kept, beyond }: Figures): Record<'error' | 'bound' | 'kept' | 'beyond', string> {
  return {
    error: `error ${error.toFixed(2)} m`,
    bound: `bound ${bound.toFixed(2)} m`,
    kept: `kept ${(100 * kept).toFixed(1)}%`,
    beyond: `${beyond} beyond`,
  };
}

/** Counts stay whole numbers. Shares, and the correlation, stay below 1. */
function times(name: string, value: number, factor: number): number {
  if (/Nodes|nodes|Steps|Rounds|Fixes|Runs|Readings|neighbours|slideMargin/.test(name))
    return Math.ceil(value * factor);
  if (/Share|mostOutliers|Correlation|clearlyBetter/.test(name)) return Math.min(value * factor, (1 + value) / 2);
  return value * factor;
}

const dataSets = Object.entries(await loadDataSets());
const usual = dataSets.map(([, days]) => tried(days));
dataSets.forEach(([name], i) => {
  console.log(`${name}: ${Object.values(inWords(usual[i])).join(', ')} of ${usual[i].verified} verified`);
});

const parts = process.argv.slice(2);
// The constants are read-only for everyone else.
const groups = { physical: PHYSICAL, specified: SPECIFIED, ...TUNED } as unknown as Record<string, ConstantGroup>;
for (const [groupName, group] of Object.entries(groups)) {
  for (const [name, value] of Object.entries(group)) {
    if (parts.length > 0 && !parts.some((part) => `${groupName}.${name}`.includes(part))) continue;
    for (const factor of [0.5, 2]) {
      group[name] = Array.isArray(value) ? value.map((item) => item * factor) : times(name, value, factor);
      const varied = dataSets.map(([, days]) => tried(days));
      const changes = dataSets.flatMap(([dataSet], i) => {
        const notable = notableChanges(usual[i], varied[i]);
        return notable.length > 0 ? `${dataSet}: ${notable.join(', ')}` : [];
      });
      const isSame = varied.every(({ checksum }, i) => checksum === usual[i].checksum);
      const effect = isSame ? 'no change' : changes.join('; ') || 'slight';
      console.log(`${groupName}.${name} × ${factor}: ${effect}`);
    }
    group[name] = value;
  }
}
