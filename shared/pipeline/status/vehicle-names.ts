import { listSome } from '../../base/wording.ts';
import type { Settings } from '../../model/settings.ts';

const bare = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

/** Settings under a name that no folder has do nothing, and the vehicle that was meant silently gets the defaults. */
export function vehicleNameWarnings(settings: Settings, vehicles: string[]): string[] {
  const listed = Object.keys(settings.vehicles).map((name) => name.normalize());
  const unlisted = vehicles.filter((vehicle) => !listed.includes(vehicle));
  return listed
    .filter((name) => !vehicles.includes(name))
    .map((name) => {
      const similar = unlisted.find((vehicle) => bare(vehicle) === bare(name));
      if (similar !== undefined)
        return `settings.json lists the vehicle "${name}", not "${similar}", so the defaults apply. Use one spelling.`;
      const others =
        unlisted.length > 0
          ? ` The defaults apply to ${listSome(unlisted)}: if it was renamed, rename it there too.`
          : '';
      return `settings.json lists the vehicle "${name}", which has no folder in the uploads.${others}`;
    });
}
