// The tests of `npm test`: every layer, in under three minutes. `npm run test:all` adds the long ones.
import all from './jest.config.js';

/** Searches, simulated campaigns, and files that start a command or a stack many times. */
const LONG = [
  'analysis/calibration/calibrate',
  'analysis/calibration/calibrated-to',
  'analysis/evaluation/command',
  'analysis/export/export',
  'analysis/findings/simulated',
  'analysis/report/links',
  'analysis/report/room',
  'cdk/app-options',
  'cli/first-steps',
  'cli/init',
  'cli/interruptions',
  'cli/output-guard',
  'cli/removals',
  'compatibility/frozen-releases',
  'compatibility/releases',
  'formats/runs/in-lambda',
  'lambdas/end-to-end',
  'lambdas/map-formats',
  'lambdas/operations',
  'method/inference/pipeline',
  'method/matching/layouts',
  'method/refinement/reference-data',
  'method/refinement/simulated',
  'method/refinement/wrong-setup',
  'pipeline/chaos',
  'pipeline/damaged-tables',
  'pipeline/healing',
  'pipeline/later-maps',
  'pipeline/map-offset',
  'pipeline/refined',
  'runtime/aws/deployed-commands',
  'runtime/local/invariant',
  'scripts/invoke',
  'simulation/detection',
];

export default { ...all, testPathIgnorePatterns: LONG.map((name) => `<rootDir>/test/${name}\\.test\\.ts$`) };
