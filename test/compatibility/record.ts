// Records a release for the compatibility test: node test/compatibility/record.ts <its checkout> <its commit>
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { answersOf, interfacesOf, libraryAnswerOf, railtruthOf } from './observe.ts';

const [checkout, target] = [resolve(process.argv[2]), join(import.meta.dirname, 'releases', process.argv[3])];
const folder = mkdtempSync(join(tmpdir(), 'railtruth-release-'));
const at = (path) => join(folder, path);
const railtruth = railtruthOf(checkout, folder);

await railtruth(
  'simulate uploads --preset tiny --days 2 --run-minutes 5 --faults gnss-jump,wheel-slide,wrong-cant --candidate --no-truth',
);
const settings = JSON.parse(readFileSync(at('uploads/settings.json'), 'utf8'));
// A second vehicle has the refined method, so that the columns of bounds have both values and nulls.
const vehicles = { ...settings.vehicles, SIM2: { ...settings.vehicles.SIM1, method: 'refined' } };
writeFileSync(at('uploads/settings.json'), JSON.stringify({ ...settings, vehicles, missingRoute: 'infer' }));
// It repeats the first ride on both days, which makes the three passes that a map fault needs.
for (const kind of ['recordings', 'routes']) {
  const text = readFileSync(at(`uploads/${kind}/SIM1/2025-01-13-1.csv`), 'utf8');
  mkdirSync(at(`uploads/${kind}/SIM2`));
  for (const day of ['2025-01-13', '2025-01-14'])
    writeFileSync(at(`uploads/${kind}/SIM2/${day}.csv`), text.replaceAll('2025-01-13', day));
}
// A later map renames every edge, so that all segments are carried over.
cpSync(at('uploads/maps/2025-01-13'), at('uploads/maps/2025-02-01'), { recursive: true });
for (const name of ['network.geojson', 'features.csv', 'balises.csv']) {
  const path = at(`uploads/maps/2025-02-01/${name}`);
  writeFileSync(path, readFileSync(path, 'utf8').replace(/\bE(\d+)\b/g, 'N$1'));
}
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
  calibration: JSON.parse(await railtruth('calibrate --vehicle SIM1')),
  library: await libraryAnswerOf(checkout),
};
for (const [name, rows] of Object.entries(answers.commands.rows))
  if (rows.length === 0) throw new Error(`${name} has no rows, so a change to it would go unseen. Extend the uploads.`);
writeFileSync(at('answers.json'), JSON.stringify(answers));
writeFileSync(at('lake/work/source.json'), JSON.stringify({ uploads: '/no/longer/at/hand' }));
mkdirSync(target, { recursive: true });
writeFileSync(join(target, 'interfaces.json'), JSON.stringify(interfaces));
execFileSync('tar', ['-czf', join(target, 'simulated.tar.gz'), 'uploads', 'later', 'lake', 'answers.json'], {
  cwd: folder,
});
rmSync(folder, { recursive: true });
