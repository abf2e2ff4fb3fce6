import type { Warn } from '../source.ts';
import type { XmlElement } from './element.ts';

const METRES_PER: Record<string, number> = {
  millimeter: 0.001,
  centimeter: 0.01,
  meter: 1,
  kilometer: 1000,
  inch: 0.0254,
  foot: 0.3048,
  feet: 0.3048,
  USSurveyFoot: 1200 / 3937,
};

export interface Units {
  /** Metres per unit of length and of height. */
  length: number;
  height: number;
  imperial: boolean;
}

export function unitsOf(root: XmlElement, warn: Warn): Units {
  const system = root.first('Units')?.parts().at(0);
  if (!system) {
    warn(root, 'It has no <Units>, and is read in metres.');
    return { length: 1, height: 1, imperial: false };
  }
  const metresPer = (name: string): number =>
    Object.hasOwn(METRES_PER, name)
      ? METRES_PER[name]
      : system.refuse(`The unit "${name}" is not supported. Export the file in metres or feet.`);
  const imperial = system.name === 'Imperial';
  const linear = system.attributes.linearUnit ?? (imperial ? system.refuseWithout('linearUnit') : 'meter');
  return { length: metresPer(linear), height: metresPer(system.attributes.elevationUnit ?? linear), imperial };
}
