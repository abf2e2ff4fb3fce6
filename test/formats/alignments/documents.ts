import proj4 from 'proj4';
import { readLandXml } from '../../../shared/formats/alignments/landxml/landxml.ts';
import { profileAt } from '../../../shared/method/map/profile.ts';

/** Test alignments start here, on the central meridian of EPSG:3067, where a grid metre is 1/0.9996 m. */
export const ORIGIN = [500_000, 7_000_000];
export const GRID_SCALE = 0.9996;
const grid = proj4('+proj=utm +zone=35 +ellps=GRS80');

/** A point so many metres east and north of `ORIGIN`, as LandXML writes it. */
export const point = (tag, [east, north]) => `<${tag}>${ORIGIN[1] + north} ${ORIGIN[0] + east}</${tag}>`;

export const line = (from, to) => `<Line>${point('Start', from)}${point('End', to)}</Line>`;

/** Leaves `ORIGIN` eastwards. A positive radius turns left. */
export function arc(radius, length) {
  const end = [radius * Math.sin(length / radius), radius * (1 - Math.cos(length / radius))];
  return `<Curve rot="${radius > 0 ? 'ccw' : 'cw'}" radius="${Math.abs(radius)}" length="${length}">
    ${point('Start', [0, 0])}${point('Center', [0, radius])}${point('End', end)}</Curve>`;
}

/** Leaves `ORIGIN` eastwards. */
export const spiral = (attributes, end) =>
  `<Spiral ${attributes}>${point('Start', [0, 0])}${point('PI', [60, 0])}${point('End', end)}</Spiral>`;

export const METRIC = '<Units><Metric linearUnit="meter"/></Units>';

export const documentOf = (alignments, head = `${METRIC}<CoordinateSystem epsgCode="3067"/>`) =>
  `<?xml version="1.0"?>\n<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">${head}\n<Alignments>${alignments}</Alignments></LandXML>`;

export const alignment = (elements, rest = '', attributes = '') =>
  `<Alignment name="A" ${attributes}><CoordGeom>\n${elements}</CoordGeom>${rest}</Alignment>`;

export function read(content, mapCrs = 'EPSG:4326') {
  const bytes = Buffer.from(content);
  const open = async function* () {
    for (let at = 0; at < bytes.length; at += 4096) yield bytes.subarray(at, at + 4096);
  };
  return readLandXml({ name: 'design.xml', size: bytes.length, open }, { mapCrs });
}

/** The one edge of an alignment, with the file's warnings and its features by grid metres from the start. */
export async function readEdge(...parts) {
  const { edges, warnings } = await read(documentOf(alignment(...parts)));
  const at = (name, station) => profileAt(edges[0].features[name], station / GRID_SCALE, true, name === 'azimuth');
  return { edge: edges[0], warnings, at };
}

/** Metres east and north of `ORIGIN`. */
export const toGrid = (coordinates) => grid.forward(coordinates).map((metres, axis) => metres - ORIGIN[axis]);
