import { closest, distance } from 'fastest-levenshtein';
import * as z from 'zod';
import { InputError } from '../base/errors.ts';

/** A better remedy for an unknown key than the nearest of the `known` ones, if there is one. */
type KeyHint = (key: string, known: string[]) => string | undefined;

/** The value as the schema reads it, or an error that names each wrong key. */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  fileName: string,
  hint?: KeyHint,
): z.output<Schema> {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const problems = result.error.issues.slice(0, 5).map((issue) => explain(issue, schema, hint));
  throw new InputError(fileName, problems.join(' '));
}

function explain(issue: z.core.$ZodIssue, schema: z.ZodType, hint: KeyHint | undefined): string {
  const path = issue.path.join('.');
  if (issue.code === 'unrecognized_keys') {
    const known = keysAt(schema, issue.path);
    return issue.keys
      .map((key) => `Unknown key "${path ? `${path}.` : ''}${key}". ${hint?.(key, known) ?? suggestKey(key, known)}`)
      .join(' ');
  }
  const found = issue.input === undefined ? '' : ` (found ${JSON.stringify(issue.input).slice(0, 60)})`;
  return `${path || 'The settings'}: ${issue.message.replace(/\.$/, '')}${found}.`;
}

function suggestKey(key: string, known: string[]): string {
  if (known.length === 0) return 'Remove it.';
  const nearest = closest(key, known);
  const isClose = distance(key.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, nearest.length / 2);
  return `Did you mean "${nearest}"?${isClose ? '' : ` The keys here are ${known.join(', ')}.`}`;
}

/** The keys that the schema allows in the object at `path`. */
function keysAt(schema: z.core.$ZodType | undefined, path: PropertyKey[]): string[] {
  if (schema instanceof z.ZodObject) {
    return path.length === 0 ? Object.keys(schema.shape) : keysAt(schema.shape[String(path[0])], path.slice(1));
  }
  if (schema instanceof z.ZodRecord) {
    if (path.length > 0) return keysAt(schema.valueType, path.slice(1));
    return schema.keyType instanceof z.ZodEnum ? schema.keyType.options.map(String) : [];
  }
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => keysAt(option, path));
  if (schema instanceof z.ZodPipe) return [schema.in, schema.out].flatMap((side) => keysAt(side, path));
  const definition = schema?._zod.def;
  return definition && 'innerType' in definition ? keysAt(definition.innerType as z.core.$ZodType, path) : [];
}
