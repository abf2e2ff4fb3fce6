import { readFileSync } from 'node:fs';
import { lengthOf } from '../../../shared/base/geometry/polyline.ts';
import { readPlan } from '../../../shared/formats/alignments/landxml/plan.ts';
import { parseLandXml } from '../../../shared/formats/alignments/landxml/xml.ts';
import { profileAt } from '../../../shared/method/map/profile.ts';
import { rowsOf, runBeside, shareOf } from '../../method/inference/reference.ts';
import { dataPath, describeWithData, scratchFolder } from '../../support/files.ts';
import { alignment, arc, documentOf, GRID_SCALE, line, METRIC, read, toGrid } from './documents.ts';

const CURVE = alignment(line([-100, 0], [0, 0]) + arc(300, 100));
const edgesIn = async (content, mapCrs?) => (await read(content, mapCrs)).edges;

describe('the same alignment', () => {
  test.each([
    ['with a namespace prefix', (text) => text.replace(/<(\/?)(?=[A-Z])/g, '<$1x:').replace('xmlns', 'xmlns:x')],
    ['with a byte order mark', (text) => `\ufeff${text}`],
    ['in UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    [
      'with its code in a name',
      (text) => text.replace('epsgCode="3067"', 'horizontalCoordinateSystemName="EPSG:3067"'),
    ],
    [
      'with its code in well-known text',
      (text) =>
        text.replace(
          'epsgCode="3067"',
          `ogcWktCode='PROJCS["x",UNIT["metre",1,AUTHORITY["EPSG","9001"]],AUTHORITY["EPSG","3067"]]'`,
        ),
    ],
    [
      'among surfaces and features',
      (text) => text.replace('<Alignments>', '<Surfaces><P>x</P></Surfaces>$&').replace('</CoordGeom>', '<Feature/>$&'),
    ],
    [
      'with a point by reference',
      (text) =>
        text.replace(
          /<Center>(.*)<\/Center>([^]*)(?=<\/LandXML>)/,
          '<Center pntRef="c"/>$2<CgPoints><CgPoint name="c">$1</CgPoint></CgPoints>',
        ),
    ],
    [
      'as Inframodel, in grads',
      (text) =>
        text
          .replace(/http:[^"]*/, 'http://www.inframodel.fi/inframodel')
          .replace('<Metric', '$& angularUnit="grads" directionUnit="grads"')
          .replace('<Curve', '$& dirStart="300" dirEnd="321.2207"'),
    ],
  ])('%s', async (_, change) => {
    expect(await read(change(documentOf(CURVE)))).toEqual(await read(documentOf(CURVE)));
  });

  test('with easting first, which its curves give away', async () => {
    const { edges, warnings } = await read(documentOf(CURVE.replace(/>([\d.]+) ([\d.]+)</g, '>$2 $1<')));
    expect(edges).toEqual(await edgesIn(documentOf(CURVE)));
    expect(warnings).toEqual([expect.stringContaining('easting first')]);
  });

  test('in mapCrs only where the file names no system', async () => {
    const expected = await edgesIn(documentOf(CURVE));
    expect(await edgesIn(documentOf(CURVE), 'EPSG:2056')).toEqual(expected);
    expect(await edgesIn(documentOf(CURVE, METRIC), 'EPSG:3067')).toEqual(expected);
  });
});

test('a name in Latin-1 is the edge id', async () => {
  const text = documentOf(CURVE.replace('"A"', '"Jämsä &amp; 2"')).replace('?>', ' encoding="ISO-8859-1"?>');
  expect((await edgesIn(Buffer.from(text, 'latin1')))[0].id).toBe('Jämsä & 2');
});

describe('feet', () => {
  const US_FOOT = 1200 / 3937;
  const head = (units, code) => `<Units>${units}</Units><CoordinateSystem epsgCode="${code}"/>`;
  const northwards = (north, east, length, rest = '') =>
    alignment(`<Line><Start>${north} ${east}</Start><End>${north + length} ${east}</End></Line>`, rest);

  test('hold for points, stations and heights, and cant is then in inches', async () => {
    const rest = `<Profile><ProfAlign><PVI>0 100</PVI><PVI>1000 110</PVI></ProfAlign></Profile>
      <Cant><CantStation station="0" appliedCant="0" curvature="cw"/><CantStation station="1000" appliedCant="4" curvature="cw"/></Cant>`;
    const text = documentOf(
      northwards(7e6 / 0.3048, 5e5 / 0.3048, 1000, rest),
      head('<Imperial linearUnit="foot"/>', 3067),
    );
    const [edge] = await edgesIn(text);
    expect(toGrid([edge.longitude[0], edge.latitude[0]])).toEqual([expect.closeTo(0, 3), expect.closeTo(0, 3)]);
    expect(lengthOf(edge)).toBeCloseTo(304.8 / GRID_SCALE, 3);
    expect(edge.height[0]).toBeCloseTo(30.48, 6);
    expect(profileAt(edge.features.cant, lengthOf(edge) / 2, false)).toBeCloseTo(50.8, 2);
  });

  // New York Long Island has its origin, 74° W and 40° 10' N, at an easting of 300 km.
  test.each([
    ['<Imperial linearUnit="USSurveyFoot"/>', US_FOOT],
    ['<Metric linearUnit="meter"/>', 1],
  ])('of a grid are met by %s', async (units, unit) => {
    const [edge] = await edgesIn(documentOf(northwards(0, 300_000 / unit, 100 / unit), head(units, 2263)));
    expect([edge.longitude[0], edge.latitude[0]]).toEqual([expect.closeTo(-74, 7), expect.closeTo(40 + 1 / 6, 7)]);
    expect(lengthOf(edge)).toBeCloseTo(100, 1);
  });
});

test('an alignment without elements is left out, with a warning', async () => {
  const { edges, warnings } = await read(documentOf(`${CURVE}<Alignment name="B"/>`));
  expect(edges.map((edge) => edge.id)).toEqual(['A']);
  expect(warnings).toEqual([expect.stringMatching(/"B".*left out/)]);
});

test.each([
  ['an empty file', '', /design.xml.*(XML|empty)/],
  ['a file cut short', documentOf(CURVE).slice(0, -30), /line \d+: This is not well-formed XML/],
  ['other XML', '<railml/>', /not LandXML: it starts with <railml>/],
  ['an entity', `<!DOCTYPE LandXML [<!ENTITY a "b">]><LandXML>&a;</LandXML>`, /undefined entity/],
  ['no alignment', documentOf(''), /no alignment/],
  ['no name', documentOf(CURVE.replace('name="A"', '')), /has no name/],
  ['one name twice', documentOf(CURVE + CURVE), /already named "A"/],
  ['an unknown unit', documentOf(CURVE).replace('meter', 'cubit'), /"cubit"/],
  ['no coordinate system', documentOf(CURVE, METRIC), /mapCrs/],
  ['an unknown coordinate system', documentOf(CURVE).replace('3067', '999999'), /design.xml.*999999/],
  ['points outside the grid', documentOf(alignment(line([9e8, 0], [9e8, 100]))), /EPSG:3067/],
])('%s is refused', async (_, text, message) => {
  await expect(read(text)).rejects.toMatchObject({ file: 'design.xml', message: expect.stringMatching(message) });
});

describeWithData('sbb-alignment')("SBB's file", () => {
  const content = () => readFileSync(dataPath('sbb-alignment/BC001_Alignment.xml'));

  test('has every element end within 1 cm of its stated end', async () => {
    const root = await parseLandXml({
      name: 'sbb.xml',
      size: content().length,
      open: async function* () {
        yield content();
      },
    });
    const notation = { unit: 1, eastingFirst: false, namedPoints: new Map() };
    const misses = root
      .first('Alignments')
      .all('Alignment')
      .flatMap((source) => readPlan(source, notation))
      .map(({ miss }) => Math.hypot(...miss));
    expect(misses).toHaveLength(285); // one more has no length
    expect(Math.max(...misses)).toBeLessThan(0.01);
  });

  test('gives 11 edges with all four features, and one warning', async () => {
    const { edges, warnings } = await read(content(), 'EPSG:2056');
    expect(
      edges.map((edge) => Object.values(edge.features).filter(({ value }) => value.every(Number.isFinite)).length),
    ).toEqual(Array(11).fill(4));
    expect(warnings).toEqual([expect.stringMatching(/A50034A.*14028.83 m.*13946.3\d m/)]);
  });

  describeWithData('reference-sbb')('as the map of the reference recordings', () => {
    test('verifies 90% of the fault-free points, and no injected fault', async () => {
      const files = { 'settings.json': '{"mapCrs": "EPSG:2056"}', 'maps/2018-01-01/design.xml': content() };
      for (const run of ['outbound', 'return']) {
        files[`recordings/MEWA12/${run}.csv`] = readFileSync(
          dataPath(`reference-sbb/uploads/recordings/MEWA12/${run}.csv`),
        );
        files[`routes/MEWA12/${run}.csv`] = 'edge_id\nA50068A\n';
      }
      const { rows } = await runBeside(scratchFolder(files), rowsOf(dataPath('reference-sbb/expected/points.csv')));
      const verified = (row) => row.point.status === 'verified';
      // A gap is a fault of the reference's route, which this one does not have.
      const faulty = rows.filter(({ fault }) => fault !== '' && fault !== 'gap');
      expect(
        shareOf(
          rows.filter(({ fault }) => fault === ''),
          verified,
        ),
      ).toBeGreaterThanOrEqual(0.9);
      expect(faulty.length).toBeGreaterThan(0);
      expect(faulty.filter(verified)).toEqual([]);
    });
  });
});
