import { openMap } from '../../shared/lake/compiled-map.ts';
import { mapSamples } from '../support/map-samples.ts';
import { deploy } from './deployment.ts';

test('the map function’s bundle reads every format', async () => {
  const stack = await deploy();
  try {
    const samples = Object.entries(await mapSamples());
    const versionOf = (i) => `20${10 + i}-01-01`;
    for (const [i, [, files]] of samples.entries())
      for (const [name, content] of Object.entries(files))
        await stack.uploads.write(`maps/${versionOf(i)}/${name}`, Buffer.from(content));
    await stack.settle();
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
