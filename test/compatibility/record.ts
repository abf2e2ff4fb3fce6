// Records a release for the compatibility test: node test/compatibility/record.ts <its checkout> <its commit>
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { answersOf, interfacesOf, libraryAnswerOf, railtruthOf } from './observe.ts';

const [checkout, target] = [resolve(process.argv[2]), join(import.meta.dirname, 'releases', process.argv[3])];
const folder = mkdtempSync(join(tmpdir(), 'railtruth-release-'));
const at = (path) => join(folder, path);
const railtruth = railtruthOf(checkout, folder);

await railtruth(
  'simulate uploads --preset tiny --days 2 --run-minutes 5 --faults gnss-jump,wheel-slide --candidate --no-truth',
);
const settings = JSON.parse(readFileSync(at('uploads/settings.json'), 'utf8'));
writeFileSync(at('uploads/settings.json'), JSON.stringify({ ...settings, missingRoute: 'infer' }));
rmSync(at('uploads/routes/SIM1/2025-01-13-2.csv'));
// The last run is held back, so that the test has a new one to add.
for (const kind of ['recordings', 'routes', 'balises']) {
  const key = `${kind}/SIM1/2025-01-14-2.csv`;
  mkdirSync(dirname(at(`later/${key}`)), { recursive: true });
  renameSync(at(`uploads/${key}`), at(`later/${key}`));
}
await railtruth('run uploads');

const interfaces = await interfacesOf(checkout, folder);
const answers = {
  commands: await answersOf(checkout, folder, Object.keys(interfaces.columns)),
  calibration: JSON.parse(await railtruth('calibrate')),
  library: await libraryAnswerOf(checkout),
};
writeFileSync(at('answers.json'), JSON.stringify(answers));
writeFileSync(at('lake/work/source.json'), JSON.stringify({ uploads: '/no/longer/at/hand' }));
mkdirSync(target, { recursive: true });
writeFileSync(join(target, 'interfaces.json'), JSON.stringify(interfaces));
execFileSync('tar', ['-czf', join(target, 'simulated.tar.gz'), 'uploads', 'later', 'lake', 'answers.json'], {
  cwd: folder,
});
rmSync(folder, { recursive: true });
