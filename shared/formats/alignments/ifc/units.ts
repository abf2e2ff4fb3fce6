import type { Warn } from '../source.ts';
import type { IfcModel } from './model.ts';
import type { StepEntity } from './step-entity.ts';

const PREFIXES: Record<string, number | undefined> = {
  '': 1,
  KILO: 1e3,
  HECTO: 100,
  DECA: 10,
  DECI: 0.1,
  CENTI: 0.01,
  MILLI: 1e-3,
  MICRO: 1e-6,
};

/** A unit may be defined by another, as a yard by the foot, but not endlessly. */
const DEEPEST_DEFINITION = 5;

/** Exporters round the degree to as few as three digits. An angle's unit within this share of it is the degree. */
const DEGREE_TOLERANCE = 0.005;

/** Metres and radians per unit. */
export interface IfcUnits {
  length: number;
  angle: number;
}

export function ifcUnitsOf(model: IfcModel, project: StepEntity, warn: Warn): IfcUnits {
  const assignment = project.optionalEntity(8) ?? model.all('IFCUNITASSIGNMENT').at(0);
  const sizeOfType = (type: string, quantity: string, standard: string): number => {
    const unit = assignment?.entitiesAt(0).find((candidate) => candidate.text(1) === type);
    if (!unit) warn(project, `It gives no unit of ${quantity}, and is read in ${standard}.`);
    return unit ? sizeOfUnit(unit) : 1;
  };
  return {
    length: sizeOfType('LENGTHUNIT', 'length', 'metres'),
    angle: sizeOfType('PLANEANGLEUNIT', 'angle', 'radians'),
  };
}

/** In metres or radians. */
export function sizeOfUnit(unit: StepEntity, depth = 0): number {
  let size: number | undefined;
  if (unit.name === 'IFCSIUNIT' && ['METRE', 'RADIAN'].includes(unit.text(3))) size = PREFIXES[unit.text(2)];
  else if (unit.name === 'IFCCONVERSIONBASEDUNIT' && depth < DEEPEST_DEFINITION) {
    const measure = unit.entity(3);
    size = measure.number(0) * sizeOfUnit(measure.entity(1), depth + 1);
    if (unit.text(1) === 'PLANEANGLEUNIT' && Math.abs((size * 180) / Math.PI - 1) < DEGREE_TOLERANCE)
      size = Math.PI / 180;
  }
  return size && size > 0
    ? size
    : unit.refuse(`The unit #${unit.id} is not supported. Export the file in metres and radians.`);
}
