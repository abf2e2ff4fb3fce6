// The format of a requirements file. docs/comparing.md describes it.
import * as z from 'zod';
import ocora from '../../../requirements/ocora.json' with { type: 'json' };
import subset041 from '../../../requirements/subset-041.json' with { type: 'json' };
import { InputError } from '../../base/errors.ts';
import type { InputFile } from '../../formats/files/input-file.ts';
import { parseJson } from '../../formats/files/json.ts';
import { readText } from '../../formats/files/text.ts';
import { validate } from '../../model/validate.ts';
import { JUDGED_QUANTITIES, type QuantityName } from './quantities.ts';

const LARGEST_FILE = 1 << 20; // bytes

const amount = z.number().min(0).max(1e9);

/** A limit may not fall. The truth's own doubt then moves it in a known direction. */
const curveSchema = z
  .array(z.tuple([amount, amount]))
  .min(2)
  .max(20)
  .refine(
    (points) => points.slice(1).every(([x, y], i) => x > points[i][0] && y >= points[i][1]),
    'From one point to the next, the first number must rise, and the second must not fall',
  );

const limitSchema = z.union(
  [amount, z.strictObject({ byDistance: curveSchema }), z.strictObject({ bySpeed: curveSchema })],
  'Expected a number, { "byDistance": [[m, limit], …] } or { "bySpeed": [[km/h, limit], …] }, with 2 to 20 points',
);

const requirementSchema = z
  .strictObject({
    id: z.string().trim().min(1),
    title: z.string().optional(),
    note: z.string().optional(),
    quantity: z.enum(Object.keys(JUDGED_QUANTITIES) as QuantityName[]),
    share: z.number().positive().max(1, 'Expected a share of at most 1, such as 0.954').default(1),
    /** For every kind of area that `limitIn` does not name. */
    limit: limitSchema.optional(),
    limitIn: z.record(z.string().normalize(), limitSchema).default({}),
  })
  .refine(({ limit, limitIn }) => limit !== undefined || Object.keys(limitIn).length > 0, {
    path: ['limit'],
    message: 'Give a limit, or limitIn for some kinds of area',
  });

const fileSchema = z.strictObject({
  title: z.string().optional(),
  source: z.string().optional(),
  requirements: z.array(requirementSchema).min(1),
});

export type LimitCurve = z.output<typeof curveSchema>;
export type RequiredLimit = z.output<typeof limitSchema>;
export type Requirement = z.output<typeof requirementSchema>;
export type RequirementSet = z.output<typeof fileSchema> & { name: string };

const SHIPPED: Record<string, unknown> = { 'subset-041': subset041, ocora };

export const SHIPPED_SETS = Object.keys(SHIPPED);

export const requirementSetOf = (value: unknown, name: string): RequirementSet => ({
  name,
  ...validate(fileSchema, value, name),
});

export const shippedSet = (name: string): RequirementSet => requirementSetOf(SHIPPED[name], name);

export async function readRequirementSet(file: InputFile): Promise<RequirementSet> {
  return requirementSetOf(parseJson(await readText(file, LARGEST_FILE), file.name, { uniqueKeys: true }), file.name);
}

/** Those of all sets. A verdict names its requirement by the id, so no two may share one. */
export function requirementsOf(sets: RequirementSet[]): Requirement[] {
  const ids = new Set<string>();
  for (const { name, requirements } of sets) {
    for (const { id } of requirements) {
      if (ids.has(id)) throw new InputError(name, `Two requirements have the id "${id}". Give each its own.`);
      ids.add(id);
    }
  }
  return sets.flatMap(({ requirements }) => requirements);
}

export const appliesIn = ({ limit, limitIn }: Requirement, area: string): boolean =>
  limit !== undefined || Object.hasOwn(limitIn, area);
