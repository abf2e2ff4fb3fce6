import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';

const lake = ['--lake', 'demo/lake'];
const views = ['network_availability', 'flag_count_distribution', 'check_violations', 'threshold_distribution'];

rmSync('demo/lake', { recursive: true, force: true });
for (const args of [
  ['simulate', 'demo/uploads'],
  ['run', 'demo/uploads', ...lake],
  ...views.map((view) => ['query', view, ...lake]),
  ['report', '--out', 'demo/report.html', ...lake],
]) {
  process.stdout.write(`\n$ railtruth ${args.join(' ')}\n`);
  const { status } = spawnSync(process.execPath, ['cli/main.ts', ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
process.stdout.write('\nAll of this data is simulated. Open demo/report.html in a browser.\n');
