import { openMap } from '../../shared/lake/compiled-map.ts';
import { from, missOf, trackIn } from '../formats/coordinates/lines.ts';
import { mapSamples } from '../support/map-samples.ts';
import { ELLIPSOIDS, LONDON_GRID, ntv2File } from '../support/ntv2-files.ts';
import { deploy } from './deployment.ts';

test('the map function’s bundle reads every format, and a correction grid', async () => {
  const stack = await deploy();
  try {
    const samples = Object.entries(await mapSamples());
    const versionOf = (i) => `20${10 + i}-01-01`;
    for (const [i, [, files]] of samples.entries())
      for (const [name, content] of Object.entries(files))
        await stack.uploads.write(`maps/${versionOf(i)}/${name}`, Buffer.from(content));
    const grid = ntv2File([LONDON_GRID], { from: ELLIPSOIDS.airy });
    await stack.uploads.write('maps/2005-01-01/a.geojson', Buffer.from(trackIn(4277, from([-0.2, 51.4]))));
    await stack.uploads.write('maps/2005-01-01/own.gsb', grid);
    await stack.settle();
    const shifted = await (await openMap(stack.lake, '2005-01-01')).edges(['-0.2,51.4']);
    expect(missOf(shifted.get('-0.2,51.4'), [-0.2016, 51.4005])).toBeLessThan(0.001);
    for (const [i, [format]] of samples.entries()) {
      const edges = await (await openMap(stack.lake, versionOf(i)))?.edges(['w1']);
      // A thousandth of a degree is 76 m at 47° N.
      expect([format, Math.round(edges?.get('w1').position.at(-1))]).toEqual([
        format,
        /osm|pbf|json/.test(format) ? 76 : 100,
      ]);
    }
  } finally {
    await stack.stop();
  }
});
