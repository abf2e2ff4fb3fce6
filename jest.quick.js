// The tests of `npm test`: every layer, in under three minutes. `npm run test:all` adds the long ones.
import all from './jest.config.js';

/** Searches, simulated campaigns, and files that start a command or a stack many times. Each takes over 10 s. */
const LONG = [
  'analysis/calibration/calibrate',
  'analysis/calibration/calibrated-to',
  'analysis/evaluation/command',
  'analysis/export/export',
  'analysis/findings/simulated',
  'analysis/report/links',
  'cli/first-steps',
  'cli/init',
  'cli/interruptions',
  'compatibility/frozen-releases',
  'compatibility/releases',
  'lambdas/end-to-end',
  'lambdas/operations',
  'method/inference/pipeline',
  'method/refinement/simulated',
  'method/refinement/wrong-setup',
  'pipeline/chaos',
  'pipeline/healing',
  'pipeline/map-offset',
  'pipeline/refined',
  'runtime/aws/deployed-commands',
  'runtime/local/invariant',
  'scripts/invoke',
  'simulation/detection',
];

export default { ...all, testPathIgnorePatterns: LONG.map((name) => `<rootDir>/test/${name}\\.test\\.ts$`) };
