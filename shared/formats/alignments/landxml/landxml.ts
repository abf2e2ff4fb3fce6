import type { Edge } from '../../../model/edge.ts';
import type { MapFileContent } from '../../../model/map-content.ts';
import type { InputFile } from '../../files/input-file.ts';
import { MapBudget } from '../../files/map-budget.ts';
import { designContent, type DesignSettings, edgeOf, MISS } from '../alignment.ts';
import { DesignWarnings } from '../design-warnings.ts';
import { placeInGrid, resolveGrid } from '../grid.ts';
import type { PlanElement } from '../plan.ts';
import type { Warn } from '../source.ts';
import { designOf } from './alignment.ts';
import { cantUnitOf } from './cant.ts';
import type { XmlElement } from './element.ts';
import { statedGrid } from './grid.ts';
import { readPlan } from './plan.ts';
import { unitsOf } from './units.ts';
import { parseLandXml } from './xml.ts';

/** Each alignment of a LandXML or Inframodel file, as an edge with exact features. */
export async function readLandXml(
  file: InputFile,
  settings: DesignSettings,
  budget = new MapBudget(),
): Promise<MapFileContent> {
  const root = await parseLandXml(file, budget);
  const alignments = root.all('Alignments').flatMap((group) => group.all('Alignment'));
  if (alignments.length === 0)
    root.refuse('It holds no alignment. Export the track alignments, or take the file out of the map folder.');

  const warnings = new DesignWarnings();
  const units = unitsOf(root, warnings.about());
  const plans = readPlans(root, alignments, units.length, warnings.about());
  const grid = await resolveGrid(root, statedGrid(root, settings), settings);
  const toWgs84 = placeInGrid(root, grid, units.length);
  const context = {
    units,
    cantUnit: cantUnitOf(alignments, units.imperial),
    cantShifts: new Map(Object.entries(settings.cantShifts ?? {})),
  };

  const ids = new Set<string>();
  const edges: Edge[] = [];
  alignments.forEach((alignment, i) => {
    const id = alignment.attributes.name?.trim() || alignment.refuseWithout('name');
    if (ids.has(id)) alignment.refuse(`Another alignment is already named "${id}". Names are edge ids, so rename one.`);
    ids.add(id);
    const warn = warnings.about(id);
    const edge = edgeOf(designOf(id, alignment, plans[i], context, warn), toWgs84, budget, warn);
    if (edge) edges.push(edge);
  });

  return designContent('LandXML', file.name, edges, grid, warnings.list(file.name));
}

/** The schema puts northing first. The other order mirrors the plan, so that curves turn against their `rot`. */
function readPlans(root: XmlElement, alignments: XmlElement[], unit: number, warn: Warn): PlanElement[][] {
  const pointsIn = (parent: XmlElement): XmlElement[] => [
    ...parent.all('CgPoint'),
    ...parent.all('CgPoints').flatMap(pointsIn),
  ];
  const namedPoints = new Map(pointsIn(root).map((point) => [point.attributes.name ?? '', point]));
  const read = (eastingFirst: boolean): PlanElement[][] =>
    alignments.map((alignment) => readPlan(alignment, { unit, eastingFirst, namedPoints }));
  const closes = (plans: PlanElement[][]): boolean =>
    plans.flat().every(({ miss }) => Math.hypot(...miss) <= MISS.refused);

  const plans = read(false);
  if (closes(plans)) return plans;
  const swapped = read(true);
  if (!closes(swapped)) return plans;
  warn(root, 'Its curves only close with easting first, so it is read that way. LandXML puts northing first.');
  return swapped;
}
