import { join } from 'node:path';
import { build } from 'esbuild';
import { withPage } from '../../support/browser.ts';
import { projectRoot, scratchFolder } from '../../support/files.ts';
import { drive, lettersOf, SWITCH, THRESHOLDS } from './railway.ts';

test('the monitor runs in Chromium, from a bundle with nothing of Node in it', async () => {
  const folder = scratchFolder({
    'index.html': '<!doctype html><meta charset="utf-8"><script src="monitor.js"></script>',
  });
  const entryPoints = [join(projectRoot, 'shared/method/create-monitor.ts')];
  await build({
    entryPoints,
    bundle: true,
    platform: 'browser',
    globalName: 'railtruth',
    outfile: join(folder, 'monitor.js'),
  });
  const samples = drive(60, (i) => (i === 7 ? { roll: 5 } : {}));
  await withPage(join(folder, 'index.html'), async (page) => {
    const verdicts = await page.evaluate(
      ({ samples: all, ...input }) => {
        const monitor = globalThis.railtruth.createMonitor(input);
        return all.map((sample) => monitor.check(sample));
      },
      { samples, edges: SWITCH, thresholds: THRESHOLDS },
    );
    expect(lettersOf(verdicts)).toMatch(/^\?\.{6}X\.{42}\?+\.+$/);
  });
}, 60_000);
