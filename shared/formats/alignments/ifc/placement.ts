// Where on Earth an IFC alignment lies: its placement in the project, and the project's on the map.
import type { Crs, StatedCrs } from '../../coordinates/crs.ts';
import type { DesignSettings } from '../alignment.ts';
import { placeInGrid, resolveGrid } from '../grid.ts';
import type { Warn } from '../source.ts';
import type { ToWgs84 } from '../trace.ts';
import { type IfcModel, placementsOf } from './model.ts';
import type { StepEntity } from './step-entity.ts';
import { sizeOfUnit } from './units.ts';

/** No grid stretches lengths by more than this share, so a greater scale converts units. */
const GREATEST_STRETCH = 0.01;

/** A z-axis that leans by less (rad) is upright, but for rounding. */
const UPRIGHT = 1e-6;

/** The places of the attributes of IfcMapConversion and its kin. */
const CONVERSION = { east: 2, north: 3, height: 4, xAxisEast: 5, xAxisNorth: 6, scale: 7, factors: [8, 9, 10] };

/** Scales, then turns anticlockwise by `angle` (radians), then shifts (m). */
interface GridTransform {
  scale: number[];
  angle: number;
  shift: number[];
}

/** From an alignment's own metres to the Earth. */
export interface Georeference {
  toWgs84: ToWgs84;
  heightOf: (height: number) => number;
}

const UNSCALED = [1, 1, 1];

function apply(transforms: GridTransform[], point: number[]): number[] {
  return transforms.reduce(([x, y, z], { scale, angle, shift }) => {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const [u, v] = [x * scale[0], y * scale[1]];
    return [shift[0] + cos * u - sin * v, shift[1] + sin * u + cos * v, shift[2] + z * scale[2]];
  }, point);
}

/** `unit` is the project's, in metres. */
export async function georeference(
  model: IfcModel,
  project: StepEntity,
  unit: number,
  settings: DesignSettings,
  warn: Warn,
): Promise<{ placementOf: (alignment: StepEntity) => Georeference; crs: Crs }> {
  const contexts = model.all('IFCGEOMETRICREPRESENTATIONCONTEXT');
  const context = contexts.find((candidate) => candidate.text(1).toLowerCase() === 'model') ?? contexts.at(0);
  const operations = model.all('IFCMAPCONVERSION', 'IFCMAPCONVERSIONSCALED', 'IFCRIGIDOPERATION');
  const operation = operations.find((candidate) => candidate.ids(0)[0] === context?.id) ?? operations.at(0);
  const system = operation?.entity(1) ?? model.all('IFCPROJECTEDCRS').at(0);
  if (system && system.name !== 'IFCPROJECTEDCRS')
    system.refuse('Alignments need a projected grid, but the file is placed in degrees. Export it in a grid.');
  const grid = await resolveGrid(system ?? project, system && nameOfSystem(model, system), settings);

  const axes = context?.optionalEntity(4);
  const world = axes ? [transformOf(axes, unit)] : [];
  if (operation && world.some(({ angle, shift }) => angle !== 0 || shift.some(Boolean)))
    operation.refuse(
      'Both this and the world coordinate system move the model, which programs combine differently. Export it with the world coordinate system at the origin.',
    );
  const mapUnit = operation ? mapUnitOf(operation, unit, grid.metresPerUnit) : unit;
  const toMap = operation ? [conversionOf(operation, unit, mapUnit, warn)] : world;
  const inGrid = placeInGrid(system ?? project, grid, mapUnit);
  return {
    crs: grid,
    placementOf(alignment) {
      const transforms = [
        ...placementsOf(alignment).map((placement) => transformOf(placement.entity(1), unit)),
        ...toMap,
      ];
      return {
        toWgs84: (point) => {
          const [east, north] = apply(transforms, [...point, 0]);
          return inGrid([east, north]);
        },
        heightOf: (height) => apply(transforms, [0, 0, height])[2],
      };
    },
  };
}

function nameOfSystem(model: IfcModel, system: StepEntity): StatedCrs | undefined {
  const code = /EPSG\W*(\d+)/i.exec(system.text(0))?.[1] ?? /^\d{4,5}$/.exec(system.text(0))?.[0];
  const wkt = model
    .all('IFCWELLKNOWNTEXT')
    .find((text) => text.ids(1)[0] === system.id)
    ?.text(0);
  return code ? { code: `EPSG:${code}`, wkt } : wkt;
}

function transformOf(axes: StepEntity, unit: number): GridTransform {
  const is3d = axes.name === 'IFCAXIS2PLACEMENT3D';
  const [x, y, z = 0] = axes.entity(0).numbers(0);
  const up = (is3d && axes.optionalEntity(1)?.numbers(0)) || [0, 0, 1];
  if (!(Math.hypot(up[0], up[1]) < UPRIGHT * up[2]))
    axes.refuse('This placement tilts an alignment. Export it with its z-axis upright.');
  const [east, north] = axes.optionalEntity(is3d ? 2 : 1)?.numbers(0) ?? [1, 0];
  return { scale: UNSCALED, angle: Math.atan2(north, east), shift: [x * unit, y * unit, z * unit] };
}

const statedScale = (operation: StepEntity): number => operation.optionalNumber(CONVERSION.scale) ?? 1;
const isAboutOne = (ratio: number): boolean => Math.abs(ratio - 1) < GREATEST_STRETCH;

/** The map's unit, in m. If the file names none, it is the project's, unless the scale converts that to the grid's. */
function mapUnitOf(operation: StepEntity, unit: number, gridUnit: number): number {
  const stated = operation.entity(1).optionalEntity(6);
  if (stated) return sizeOfUnit(stated);
  return !isAboutOne(statedScale(operation)) && isAboutOne((statedScale(operation) * gridUnit) / unit)
    ? gridUnit
    : unit;
}

function conversionOf(operation: StepEntity, unit: number, mapUnit: number, warn: Warn): GridTransform {
  const shift = [
    operation.number(CONVERSION.east),
    operation.number(CONVERSION.north),
    operation.optionalNumber(CONVERSION.height) ?? 0,
  ].map((value) => value * mapUnit);
  if (operation.name === 'IFCRIGIDOPERATION') return { scale: UNSCALED, angle: 0, shift };
  let stretch = (statedScale(operation) * mapUnit) / unit;
  if (!isAboutOne(stretch) && isAboutOne(statedScale(operation))) {
    warn(
      operation,
      "The map conversion's scale leaves out that project and map differ in their units. They are converted all the same.",
    );
    stretch = statedScale(operation);
  }
  const scale = CONVERSION.factors.map(
    (place) => stretch * (operation.name.endsWith('SCALED') ? operation.number(place) : 1),
  );
  if (!scale.every(isAboutOne))
    operation.refuse(`The map conversion stretches lengths by ${scale.join(', ')}. Correct its scale, or the units.`);
  return {
    scale,
    angle: Math.atan2(
      operation.optionalNumber(CONVERSION.xAxisNorth) ?? 0,
      operation.optionalNumber(CONVERSION.xAxisEast) ?? 1,
    ),
    shift,
  };
}
