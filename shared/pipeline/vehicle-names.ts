import type { Settings } from '../model/settings.ts';

/** A vehicle that is listed under a slightly different name silently gets the defaults, so say so. */
export function vehicleNameWarnings(settings: Settings, vehicle: string): string[] {
  const bare = (name: string): string =>
    name
      .normalize()
      .toLowerCase()
      .replace(/[\s_-]/g, '');
  const names = Object.keys(settings.vehicles);
  const similar = names.find((name) => bare(name) === bare(vehicle));
  if (similar === undefined || names.some((name) => name.normalize() === vehicle)) return [];
  return [`settings.json lists the vehicle "${similar}", not "${vehicle}", so the defaults apply. Use one spelling.`];
}
