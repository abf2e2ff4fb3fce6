import { join } from 'node:path';
import { compareSimulated, isWrong } from '../../../trials/comparing.ts';
import { simulate } from '../../../shared/simulation/simulate.ts';
import { systemFiles, SYSTEMS } from '../../../shared/simulation/systems.ts';
import { writeSimulatedFiles } from '../../../shared/simulation/write.ts';
import { withPage } from '../../support/browser.ts';
import { railtruth } from '../../support/cli.ts';
import { scratchFolder } from '../../support/files.ts';
import { lakeFrom } from '../../support/lake.ts';
import { wordsOf } from './by-hand.ts';

const folder = scratchFolder({
  'lax.json': JSON.stringify({
    requirements: [{ id: '<b>R', quantity: 'position', share: 0.9, limit: 8, limitIn: { Tunnel: 9 } }],
  }),
});
let lake;
const compare = (...args) => railtruth(['compare', '--lake', lake, ...args]);

beforeAll(async () => {
  const simulation = simulate({ preset: 'tiny', runsPerDay: 1, runMinutes: 20, settings: { method: 'refined' } });
  await writeSimulatedFiles(join(folder, 'uploads'), [...simulation.files(), ...systemFiles(simulation, SYSTEMS)]);
  lake = await lakeFrom(join(folder, 'uploads'));
}, 120_000);

test('the simulated systems get the verdicts of their known qualities', async () => {
  const { status, stdout } = await compare('--format', 'json');
  const { verdicts, notMeasured } = JSON.parse(stdout);
  const by = (id) => wordsOf({ verdicts: verdicts.filter(({ requirement }) => requirement === id) });
  expect(status).toBe(1);
  expect(by('SUBSET-041 5.3.1.1')).toMatchObject({ 'odometry mainline': 'not met' });
  expect(by('SUBSET-041 5.3.1.3')).toMatchObject({ 'fusion mainline': 'met' });
  expect(by('OCORA-7240')).toMatchObject({
    'fusion tunnel': 'met',
    'fusion node': 'undecided',
    'gnss mainline': 'met',
    'gnss tunnel': 'not met',
  });
  expect(by('OCORA-7247')).toMatchObject({ 'fusion tunnel': 'met' });
  expect(by('OCORA-7248')).toMatchObject({ 'fusion tunnel': 'met', 'odometry mainline': 'not met' });
  expect(by('OCORA-7251')).toMatchObject({ 'fusion tunnel': 'met' });
  expect(notMeasured).toContainEqual(expect.objectContaining({ system: 'gnss', requirement: 'OCORA-7252' }));
}, 60_000);

test('the exit status is 0 if all is met, and a kind of area that no sample has is pointed out', async () => {
  const { status, stdout, stderr } = await compare('--requirements', join(folder, 'lax.json'), '--system', 'fusion');
  expect(stdout).toMatch(/<b>R +│ tunnel +│ met +│/);
  expect(stderr).toContain('has a limit in "Tunnel"');
  expect(status).toBe(0);
}, 60_000);

test.each([
  [['--requirements', 'okora'], 2, 'subset-041 or ocora'],
  [['--system', 'gnns'], 1, 'Did you mean "gnss"?'],
  [['--from', '2030-01-01'], 1, 'No system has samples here'],
  [['--system', 'gnss', '--out', 'page.pdf'], 2, '.html'],
])(
  '%j is refused',
  async (args, status, message) => {
    expect(await compare(...args)).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  },
  60_000,
);

test('the page needs no network, leads from an event to its plot, and fits on paper', async () => {
  const out = join(folder, 'comparison.html');
  await compare(
    '--out',
    out,
    ...['subset-041', 'ocora', join(folder, 'lax.json')].flatMap((set) => ['--requirements', set]),
  );
  await withPage(out, async (page) => {
    const row = page.locator('.verdicts tbody', { hasText: 'OCORA-7240' }).locator('tr', { hasText: 'tunnel' });
    expect(await row.locator('.verdict').allTextContents()).toEqual(['✓met', '✕not met', expect.any(String)]);
    expect(await page.locator('.verdicts strong').last().textContent()).toBe('<b>R');
    expect(await page.locator('.badge').textContent()).toBe('Simulated data');
    const lines = (label) => page.locator(`svg[aria-label="${label}"] [aria-label="line"] path`).count();
    expect(await lines('Distribution of the position error')).toBe(3);
    // The stated interval and the limit.
    expect(await lines('odometry by distance')).toBe(2);
    expect(await page.locator('#map .map').count()).toBe(2);
    expect(await page.locator('#truth').textContent()).toContain('verified');

    await page
      .locator('#events tr', { hasText: 'gnss' })
      .filter({ hasText: 'OCORA-7240' })
      .locator('a')
      .first()
      .click();
    expect(await page.locator(':target h2').textContent()).toBe('gnss, OCORA-7240');
    expect(await page.locator(':target svg circle').count()).toBeGreaterThan(40);

    await page.evaluate(() => dispatchEvent(new Event('beforeprint')));
    const rightEdge = () =>
      Math.max(
        ...[...document.querySelectorAll('table, .chart svg')].map((node) => node.getBoundingClientRect().right),
      );
    expect(await page.evaluate(rightEdge)).toBeLessThanOrEqual(680);
  });
}, 120_000);

test.each([9, 10])(
  'seed %i: no verdict contradicts the true errors',
  async (seed) => {
    const { verdicts, speed, acceleration } = await compareSimulated(seed);
    expect(verdicts.filter(isWrong)).toEqual([]);
    expect(new Set(verdicts.map(({ verdict }) => verdict)).size).toBe(3);
    expect(speed.samples).toBeGreaterThan(500);
    expect([speed.beyond, acceleration.beyond]).toEqual([0, 0]);
  },
  120_000,
);
