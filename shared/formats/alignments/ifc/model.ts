import { InputError } from '../../../base/errors.ts';
import type { InputFile } from '../../files/input-file.ts';
import type { MapBudget } from '../../files/map-budget.ts';
import { StepEntity } from './step-entity.ts';
import { forEachStatement } from './step-statements.ts';

/** What says where alignments lie. The rest of a model, such as its meshes, is passed over. */
const KEPT = new RegExp(
  '^IFC(ALIGNMENT\\w*|RELNESTS|RELAGGREGATES|PROJECT|UNITASSIGNMENT|SIUNIT|CONVERSIONBASEDUNIT|MEASUREWITHUNIT|' +
    'MAPCONVERSION(SCALED)?|RIGIDOPERATION|(PROJECTED|GEOGRAPHIC)CRS|WELLKNOWNTEXT|GEOMETRICREPRESENTATIONCONTEXT|LOCALPLACEMENT)$',
);

/** The places of the attributes of IfcRelNests and IfcRelAggregates. */
const RELATION = { whole: 4, parts: 5 };

/** Memory for what is kept, once it is parsed. */
const BYTES = { entity: 1200, character: 12 };

/** The entities of an IFC file that its alignments need. */
export class IfcModel {
  private readonly entities = new Map<number, StepEntity>();
  private readonly relationsOf = new Map<number, StepEntity[]>();
  /** The members of relations that have not been met in the file so far. Any that remain are missing from it. */
  private readonly unseen = new Set<number>();
  private readonly file: InputFile;
  private readonly budget: MapBudget;

  private constructor(file: InputFile, budget: MapBudget) {
    this.budget = budget;
    this.file = file;
  }

  /** A model has millions of points and axes, so later passes fetch only those in use. */
  static async read(file: InputFile, budget: MapBudget): Promise<IfcModel> {
    const model = new IfcModel(file, budget);
    await model.keep((_, name) => KEPT.test(name));
    for (const relation of model.all('IFCRELNESTS', 'IFCRELAGGREGATES')) {
      const [whole] = relation.ids(RELATION.whole);
      if (!model.entities.get(whole)?.name.startsWith('IFCALIGNMENT')) continue;
      if (!model.relationsOf.has(whole)) model.relationsOf.set(whole, []);
      model.relationsOf.get(whole)?.push(relation);
      for (const id of relation.ids(RELATION.parts)) if (!model.entities.has(id)) model.unseen.add(id);
    }
    const axes = new Set([
      ...model
        .all('IFCALIGNMENT')
        .flatMap(placementsOf)
        .flatMap((placement) => placement.ids(1)),
      ...model.all('IFCGEOMETRICREPRESENTATIONCONTEXT').flatMap((context) => context.ids(4)),
    ]);
    await model.keep((id, name) => {
      model.unseen.delete(id);
      return axes.has(id) && /^IFCAXIS2PLACEMENT[23]D$/.test(name);
    });
    const points = new Set([
      ...model
        .all('IFCAXIS2PLACEMENT2D', 'IFCAXIS2PLACEMENT3D')
        .flatMap((axis) => [0, 1, 2].flatMap((place) => axis.ids(place))),
      ...model.all('IFCALIGNMENTHORIZONTALSEGMENT').flatMap((segment) => segment.ids(2)),
    ]);
    await model.keep((id, name) => points.has(id) && (name === 'IFCCARTESIANPOINT' || name === 'IFCDIRECTION'));
    const [missing] = model.unseen;
    if (missing !== undefined)
      throw new InputError(
        file.name,
        `#${missing} is part of an alignment, but missing from the file. Export it again.`,
      );
    return model;
  }

  all(...names: string[]): StepEntity[] {
    return [...this.entities.values()].filter(({ name }) => names.includes(name));
  }

  /** What is nested in, or aggregated by, an alignment or a layout, in order. */
  partsOf(whole: StepEntity, name: string): StepEntity[] {
    const parts = this.relationsOf.get(whole.id)?.flatMap((relation) => relation.entitiesAt(RELATION.parts));
    return [...new Set(parts)].filter((part) => part.name === name);
  }

  /** The design parameters of a layout's segments, in order. */
  segmentsOf(layout: StepEntity | undefined): StepEntity[] {
    if (!layout) return [];
    return this.partsOf(layout, 'IFCALIGNMENTSEGMENT').map((segment) => {
      const parameters = segment.entity(7);
      if (parameters.name === `${layout.name}SEGMENT`) return parameters;
      return segment.refuse(`<${layout.name}> holds an <${parameters.name}>. Export the file again.`);
    });
  }

  private keep(isWanted: (id: number, name: string) => boolean): Promise<void> {
    const file = this.file.name;
    return forEachStatement(this.file, (text, line) => {
      const match = /^#(\d+)\s*=\s*(\w+)/.exec(text);
      if (!match) return requireSchema(text, file, line);
      const [id, name] = [Number(match[1]), match[2].toUpperCase()];
      if (!isWanted(id, name)) return;
      if (this.entities.has(id)) throw new InputError(file, `#${id} is there twice. Export the file again.`, line);
      this.budget.spend(file, { megabytes: (BYTES.entity + BYTES.character * text.length) / 2 ** 20 });
      // A slice would keep the whole chunk of the file in memory, so these are copies.
      const [ownName, body] = [name, text.slice(match[0].length)].map((part) => Buffer.from(part).toString());
      this.entities.set(id, new StepEntity({ file, line, name: ownName }, id, body, this.entities));
    });
  }
}

/** An object's placement, and then those that it is relative to. */
export function placementsOf(product: StepEntity): StepEntity[] {
  const chain = new Set<StepEntity>();
  for (let placement = product.optionalEntity(5); placement; placement = placement.optionalEntity(0)) {
    if (placement.name !== 'IFCLOCALPLACEMENT' || chain.has(placement))
      product.refuse(`The placement of #${product.id} is damaged. Export the file again.`);
    chain.add(placement);
  }
  return [...chain];
}

function requireSchema(statement: string, file: string, line: number): void {
  const schema = /^FILE_SCHEMA[\s(]*'([^']{0,60})/i.exec(statement)?.[1];
  if (schema !== undefined && !/^IFC4X[3-9]/i.test(schema))
    throw new InputError(
      file,
      `Its schema is ${schema}, and alignments are read from IFC4X3. Export IFC 4.3 or LandXML.`,
      line,
    );
}
