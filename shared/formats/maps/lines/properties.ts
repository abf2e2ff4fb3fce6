import { InputError } from '../../../base/errors.ts';
import type { EdgeSettings } from '../../../model/map-settings.ts';

/** The attributes of a line, or the tags of a way. */
export type Properties = Record<string, unknown>;

/** A property as text, or undefined if it is empty. Its name may differ in letter case, as dBASE writes capitals. */
export function propertyOf(properties: Properties, name: string): string | undefined {
  const key = Object.hasOwn(properties, name)
    ? name
    : Object.keys(properties).find(
        (other) => other.length === name.length && other.toLowerCase() === name.toLowerCase(),
      );
  const value = key === undefined ? undefined : properties[key];
  const isPlain = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
  return (isPlain && String(value).trim().normalize()) || undefined;
}

/** Tells whether a line has one of the wanted values for every property of the setting `edges.where`. */
export function filterOf({ where = {} }: EdgeSettings = {}): (properties: Properties) => boolean {
  const conditions = Object.entries(where).map(([name, wanted]) => ({
    name,
    values: new Set([wanted].flat().map((value) => String(value).trim().normalize())),
  }));
  return (properties) => conditions.every(({ name, values }) => values.has(propertyOf(properties, name) ?? ''));
}

export function nothingMatches(fileName: string, example: Properties): InputError {
  const shown = Object.keys(example)
    .slice(0, 12)
    .map((name) => `${name}=${propertyOf(example, name)?.slice(0, 40) ?? ''}`);
  return new InputError(
    fileName,
    `None of its lines matches edges.where in settings.json. Correct that; the first line has ${shown.join(', ') || 'no properties'}.`,
  );
}
