import { InputError } from '../../../base/errors.ts';
import { lastAtOrBefore } from '../../../base/search.ts';
import type { MapFileContent } from '../../../model/map-content.ts';
import type { InputFile } from '../../files/input-file.ts';
import type { MapBudget } from '../../files/map-budget.ts';
import {
  checkPlan,
  type Design,
  designContent,
  type DesignSettings,
  edgeOf,
  lengthOfPlan,
  warnOfCantOverrun,
} from '../alignment.ts';
import type { CantShift } from '../cant.ts';
import { DesignWarnings } from '../design-warnings.ts';
import type { Warn } from '../source.ts';
import { IfcModel } from './model.ts';
import { georeference, type Georeference } from './placement.ts';
import { readIfcPlan } from './plan.ts';
import { type CantUnits, ifcCantUnitsOf, readIfcCant, readIfcVertical } from './profiles.ts';
import type { StepEntity } from './step-entity.ts';
import { type IfcUnits, ifcUnitsOf } from './units.ts';

/** Metres by which a vertical layout may run past the end of its plan. */
const VERTICAL_OVERRUN = 1;

/** What holds for every alignment of a file. */
interface IfcContext {
  model: IfcModel;
  units: IfcUnits;
  cantUnits: CantUnits;
  cantShifts: Map<string, CantShift>;
}

/** Each alignment of an IFC 4.3 file, from its design parameters, as an edge with exact features. */
export async function readIfc(file: InputFile, settings: DesignSettings, budget: MapBudget): Promise<MapFileContent> {
  const model = await IfcModel.read(file, budget);
  const warnings = new DesignWarnings();
  const all = model.all('IFCALIGNMENT');
  const alignments = all.filter(
    (alignment) => model.segmentsOf(model.partsOf(alignment, 'IFCALIGNMENTHORIZONTAL').at(0)).length > 0,
  );
  const project = model.all('IFCPROJECT').at(0);
  if (!project || alignments.length === 0)
    throw new InputError(
      file.name,
      'It holds no project with an alignment that has horizontal segments. Export the track alignments with their layouts.',
    );
  const used = new Set(alignments.flatMap((alignment) => [alignment, ...model.partsOf(alignment, 'IFCALIGNMENT')]));
  for (const other of all.filter(
    (alignment) => !used.has(alignment) && model.partsOf(alignment, 'IFCALIGNMENT').length === 0,
  ))
    warnings.about(nameOf(other))(other, 'It has no horizontal segments, and is left out. Export it with its layouts.');

  const units = ifcUnitsOf(model, project, warnings.about());
  const map = await georeference(model, project, units.length, settings, warnings.about());
  const cantUnits = ifcCantUnitsOf(model.all('IFCALIGNMENTCANTSEGMENT'), units.length, warnings.about());
  const context = { model, units, cantUnits, cantShifts: new Map(Object.entries(settings.cantShifts ?? {})) };
  const uses = new Map<string, number>();
  for (const name of alignments.map(nameOf)) uses.set(name, (uses.get(name) ?? 0) + 1);

  const edges = alignments.flatMap((alignment) => {
    const name = nameOf(alignment);
    const id = uses.get(name) === 1 ? name : `${name}#${alignment.text(0)}`;
    const warn = warnings.about(id);
    if (id !== name) warn(alignment, 'Another has the same name, so its GlobalId is added to its id.');
    const placement = map.placementOf(alignment);
    return edgeOf(designOf(id, alignment, placement, context, warn), placement.toWgs84, budget, warn) ?? [];
  });
  return designContent('IFC', file.name, edges, map.crs, warnings.list(file.name));
}

/** Its name, or else its GlobalId. */
const nameOf = (alignment: StepEntity): string => alignment.text(2) || alignment.text(0) || `#${alignment.id}`;

function designOf(
  id: string,
  alignment: StepEntity,
  { heightOf }: Georeference,
  context: IfcContext,
  warn: Warn,
): Design {
  const { model, units, cantUnits, cantShifts } = context;
  // Variants that share the plan are alignments within it, with only their other layouts.
  const variants = model
    .partsOf(alignment, 'IFCALIGNMENT')
    .filter((child) => model.partsOf(child, 'IFCALIGNMENTHORIZONTAL').length === 0);
  const [horizontal, vertical, canted] = ['HORIZONTAL', 'VERTICAL', 'CANT'].map((kind) => {
    const layouts = [alignment, ...variants].flatMap((owner) => model.partsOf(owner, `IFCALIGNMENT${kind}`));
    if (layouts.length > 1)
      warn(layouts[1], `There are several <${layouts[0].name}>. The first is used; remove the others.`);
    return layouts.at(0);
  });

  const shift = cantShifts.get(id);
  const cant = readIfcCant(model.segmentsOf(canted), units.length, cantUnits, shift, warn);
  const starts = cant.map(({ from }) => from);
  const cantAt = (station: number): number => cant[lastAtOrBefore(starts, station)].at(station);
  // The cant over the distance between the rail heads, which is the layout's eighth attribute, is the angle of bank.
  const plan = readIfcPlan(model.segmentsOf(horizontal), units, (from, to) =>
    canted && cant.length > 0 ? (cantAt(to) - cantAt(from)) / (1000 * canted.number(7) * units.length) : NaN,
  );
  checkPlan(plan, warn);
  const length = lengthOfPlan(plan);
  if (canted && !shift) warnOfCantOverrun(id, canted, (cant.at(-1)?.to ?? 0) - length, units.length, warn);

  const rise = heightOf(1) - heightOf(0);
  const slopes = readIfcVertical(model.segmentsOf(vertical), units.length, warn).map((slope) => ({
    ...slope,
    at: (station: number) => rise * slope.at(station),
    heightAt: (station: number) => heightOf(slope.heightAt(station)),
  }));
  const overrun = (slopes.at(-1)?.to ?? 0) - length;
  if (vertical && overrun > VERTICAL_OVERRUN) {
    warn(
      vertical,
      `The vertical layout overruns the plan by ${overrun.toFixed(1)} m. If its distances do not count from the plan's start, export it again.`,
    );
  }
  return { id, source: alignment, plan, slopes, cant };
}
