import { formatCount } from '../../base/wording.ts';
import type { Edge } from '../../model/edge.ts';
import type { MapFileContent } from '../../model/map-content.ts';
import type { MapSettings } from '../../model/map-settings.ts';
import type { InputFile } from '../files/input-file.ts';
import { edgeOf, MISS } from './alignment.ts';
import { cantUnitOf } from './cant.ts';
import type { Warn, XmlElement } from './element.ts';
import { gridOf } from './grid.ts';
import { type PlanElement, readPlan } from './plan.ts';
import { unitsOf } from './units.ts';
import { parseLandXml } from './xml.ts';

const MOST_WARNINGS = 20;

/** Each alignment of a LandXML or Inframodel file, as an edge with exact features. */
export async function readLandXml(
  file: InputFile,
  settings: Pick<MapSettings, 'mapCrs' | 'cantShifts'> & { override?: string },
): Promise<MapFileContent> {
  const root = await parseLandXml(file);
  const alignments = root.all('Alignments').flatMap((group) => group.all('Alignment'));
  if (alignments.length === 0)
    root.refuse('It holds no alignment. Export the track alignments, or take the file out of the map folder.');

  // By subject and problem, so that a repeated problem is told once, at its first line.
  const warnings = new Map<string, string>();
  const warnAbout =
    (subject: string): Warn =>
    (element, problem) => {
      const message = subject + problem;
      if (!warnings.has(message)) warnings.set(message, `${file.name}, line ${element.line}: ${message}`);
    };
  const units = unitsOf(root, warnAbout(''));
  const plans = readPlans(root, alignments, units.length, warnAbout(''));
  const grid = await gridOf(root, settings, units);
  const conventions = {
    units,
    cantUnit: cantUnitOf(alignments, units.imperial),
    cantShifts: new Map(Object.entries(settings.cantShifts ?? {})),
    toWgs84: grid.toWgs84,
  };

  const ids = new Set<string>();
  const edges: Edge[] = [];
  alignments.forEach((alignment, i) => {
    const id = alignment.attributes.name?.trim() || alignment.refuseWithout('name');
    if (ids.has(id)) alignment.refuse(`Another alignment is already named "${id}". Names are edge ids, so rename one.`);
    ids.add(id);
    const warn = warnAbout(`Alignment "${id}": `);
    const edge = edgeOf(id, alignment, plans[i], conventions, warn);
    if (edge) edges.push(edge);
    else warn(alignment, 'It has no length, and is left out.');
  });

  const shown = [...warnings.values()].slice(0, MOST_WARNINGS);
  if (warnings.size > shown.length)
    shown.push(`${file.name}: ${formatCount(warnings.size - shown.length)} more warnings.`);
  return { edges, warnings: [...grid.warnings, ...shown] };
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
