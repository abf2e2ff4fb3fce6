import { readFileSync } from 'node:fs';
import { measureLine } from '../../../shared/base/geometry/polyline.ts';
import { linkEdges } from '../../../shared/method/map/topology.ts';
import { dataPath, describeWithData } from '../../support/files.ts';
import { edgesOf, edgeThrough, sampled } from '../inference/layout.ts';

const linksOf = (edges) =>
  edges.flatMap(({ id, links }) => links.map(({ end, to, toEnd }) => `${id}${end}>${to}${toEnd}`)).sort();

function linked(layout, relations = []) {
  const edges = edgesOf(layout);
  const warnings = linkEdges(edges, relations);
  return { links: linksOf(edges), warnings };
}

const bothWays = (...pairs) => pairs.flatMap((pair) => [pair, pair.split('>').reverse().join('>')]).sort();
const SWITCH = { toe: [-100, 0, 0, 0], main: [0, 0, 100, 0], branch: [100, 11, 0, 0] };
const relation = (a, aEnd, b, bEnd, navigability) => ({ a, aEnd, b, bEnd, navigability });

describe('from shared end points', () => {
  test('a switch leads from its toe to each branch, never from branch to branch', () => {
    expect(linked(SWITCH)).toEqual({ links: bothWays('toe1>main0', 'toe1>branch1'), warnings: [] });
  });

  test.each([3, 6.3, 30, 90])('a diamond crossing at %d° leads straight on only', (degrees) => {
    const [x, y] = [100 * Math.cos((degrees * Math.PI) / 180), 100 * Math.sin((degrees * Math.PI) / 180)];
    const layout = { a: [-100, 0, 0, 0], b: [0, 0, 100, 0], c: [-x, -y, 0, 0], d: [0, 0, x, y] };
    expect(linked(layout).links).toEqual(bothWays('a1>b0', 'c1>d0'));
  });

  test('a curved diamond is crossed, although the wrong pair is the straightest', () => {
    const layout = { a: [-100, 0, 0, 0], b: [0, 0, 100, 5], c: [-100, -6, 0, 0], d: [0, 0, 100, 11] };
    expect(linked(layout).links).toEqual(bothWays('a1>b0', 'c1>d0'));
  });

  test('two switches toe to toe allow all four ways', () => {
    const layout = {
      a: [-100, 0, 0, 0],
      b: [0, 0, 100, 0],
      c: [-100, -5, -10, 0, 0, 0],
      d: [0, 0, 10, 0, 100, 5],
    };
    expect(linked(layout).links).toEqual(bothWays('a1>b0', 'a1>d0', 'c1>b0', 'c1>d0'));
  });

  test('ends 30 cm apart join; ends 1 m apart and right angles do not', () => {
    expect(linked({ a: [-100, 0, 0, 0], b: [0.3, 0, 100, 0] }).links).toEqual(bothWays('a1>b0'));
    expect(linked({ a: [-100, 0, 0, 0], b: [1, 0, 100, 0] }).links).toEqual([]);
    expect(linked({ a: [-100, 0, 0, 0], b: [0, 0, 0, 100] }).links).toEqual([]);
  });

  test('a ring leads into itself, and linking twice adds nothing', () => {
    const ring = [
      edgeThrough(
        'r',
        sampled(0, 2 * Math.PI, Math.PI / 90, (t) => [300 * Math.sin(t), 300 * Math.cos(t)]),
      ),
    ];
    linkEdges(ring, []);
    linkEdges(ring, []);
    expect(linksOf(ring)).toEqual(bothWays('r1>r0'));
  });
});

describe('from netrelations', () => {
  test('navigability decides, whatever the geometry allows', () => {
    const relations = [relation('toe', 1, 'main', 0, 'none'), relation('toe', 1, 'branch', 1, 'AB')];
    expect(linked(SWITCH, relations).links).toEqual(['toe1>branch1']);
    expect(linked(SWITCH, [relation('toe', 1, 'main', 0, 'BA')]).links).toEqual(['main0>toe1']);
  });

  test('ends that no relation names are joined by their points', () => {
    const layout = { ...SWITCH, on: [100, 0, 200, 0] };
    expect(linked(layout, [relation('toe', 1, 'main', 0, 'both')]).links).toEqual(bothWays('toe1>main0', 'main1>on0'));
  });

  test('a turn from branch to branch, and an unknown edge, are ignored with warnings', () => {
    const { links, warnings } = linked(SWITCH, [
      relation('main', 0, 'branch', 1, 'both'),
      relation('toe', 0, 'x', 0, 'both'),
    ]);
    expect(links).toEqual([]);
    expect(warnings).toEqual([expect.stringContaining('lacks (x)'), expect.stringContaining('main and branch')]);
  });
});

describeWithData('brussels')('the Brussels network', () => {
  test("shared end points give Infrabel's own navigability", () => {
    const { features } = JSON.parse(readFileSync(dataPath('brussels/uploads/maps/2018-01-01/network.geojson'), 'utf8'));
    const edges = features
      .filter(({ geometry }) => geometry.type === 'LineString')
      .map(({ properties, geometry: { coordinates } }) => ({
        id: properties.id,
        ...measureLine(
          coordinates.map((point) => point[0]),
          coordinates.map((point) => point[1]),
        ),
      }));
    // The one relation left out leads from a branch of a switch into the other.
    const navigable = features
      .map(({ properties }) => properties)
      .filter((p) => p.navigability === 'both' && `${p.netelementA} ${p.netelementB}` !== '88_L_262 88_L_11886')
      .map((p) => `${p.netelementA}${p.positionOnA}>${p.netelementB}${p.positionOnB}`);
    linkEdges(edges, []);
    expect(navigable).toHaveLength(88);
    expect(linksOf(edges)).toEqual([...new Set(bothWays(...navigable))]);
  });
});
