import { mapOf } from '../../formats/maps/folder.ts';
import { ifcFile } from '../../support/ifc-files.ts';
import { csv, straightLineMap } from '../../support/straight-line.ts';

/** A curve to the left, whose right rail is higher by `cant` (m). */
const design = (length, cant) => ({
  'a.ifc': ifcFile([
    {
      plan: [[0, 0, 0, 1000, 1000, length, '$', 'CIRCULARARC']],
      cant: [[0, length, 0, 0, cant, cant, 'CONSTANTCANT']],
    },
  ]),
});

/** A table of a curve to the right, whose left rail is higher by `cant` (mm). */
const table = (cant) => ({
  'track.geojson': Object.values(straightLineMap())[0],
  'features.csv': csv(
    'edge_id,position,cant,radius',
    Array.from({ length: 31 }, (_, i) => ['A', 10 * i, cant, 1000]),
  ),
});

test.each([
  ['a design with the outer rail lower', design(400, -0.08), [/^a\.ifc: the cant is against the curve.*A \(400 m\)/]],
  ['a design with the outer rail higher', design(400, 0.08), []],
  ['the branch of a switch in a curve', design(60, -0.08), []],
  ['a table with the outer rail lower', table(-80), [/feature table.*against the curve.*A \(300 m\)/]],
  ['a table with the outer rail higher', table(80), []],
])('%s', async (_, files, expected) => {
  expect((await mapOf(files)).warnings).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});
