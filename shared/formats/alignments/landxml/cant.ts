import { type CantShift, HIGHEST_CANT, shiftedStation } from '../cant.ts';
import type { ProfilePiece } from '../profile-pieces.ts';
import type { Warn } from '../source.ts';
import { transitionNamed } from '../transitions.ts';
import type { XmlElement } from './element.ts';
import { sideNamed } from './plan.ts';
import type { Stationing } from './stationing.ts';

function cantStationsOf(alignment: XmlElement): XmlElement[] {
  return alignment.first('Cant')?.all('CantStation') ?? [];
}

/**
 * Millimetres per unit of cant.
 * The schema asks for millimetres or inches, Inframodel for metres, and no file says which.
 * Real cant cannot be mistaken: it is below 0.3 in metres, and somewhere above that in millimetres.
 */
export function cantUnitOf(alignments: XmlElement[], imperial: boolean): number {
  if (imperial) return 25.4;
  const inMetres = (station: XmlElement): boolean => 1000 * Math.abs(station.number('appliedCant')) <= HIGHEST_CANT;
  return alignments.flatMap(cantStationsOf).every(inMetres) ? 1000 : 1;
}

/**
 * Cant (mm, left rail higher) from the first cant station to the last.
 * `sideAt` gives the side to which the plan turns.
 */
export function readCant(
  alignment: XmlElement,
  stationing: Stationing,
  { unit, shift }: { unit: number; shift?: CantShift },
  sideAt: (station: number) => number,
  warn: Warn,
): ProfilePiece[] {
  const extra = alignment.all('Cant').at(1);
  if (extra) warn(extra, 'There are several <Cant> tables. The first is used; remove the others.');
  const sources = cantStationsOf(alignment);
  if (sources.length < 2) return [];
  const stations = stationing(
    sources,
    sources.map((source) => shiftedStation(source.number('station'), shift)),
  );
  const applied = sources.map((source) => source.number('appliedCant') * unit);
  const sides = sources.map((source, i) => sideNamed(source.attributes.curvature) ?? sideAt(stations[i]));
  // Some programs sign cant by the side of the curve. Otherwise a negative value lowers the outer rail.
  const signed = [1, -1].some((sense) => applied.every((value, i) => value * sides[i] * sense >= 0));

  const cants = sources.map((source, i) => {
    if (applied[i] === 0) return 0;
    if (Math.abs(applied[i]) > HIGHEST_CANT) {
      warn(source, `A cant above ${HIGHEST_CANT} mm is not credible, and is left unknown.`);
      return NaN;
    }
    if (sides[i] === 0) {
      warn(
        source,
        'Cant on straight track needs a curvature attribute to say which rail is higher. It is left unknown.',
      );
      return NaN;
    }
    const adverse = ['true', '1'].includes(source.attributes.adverse?.trim() ?? '');
    return sides[i] * (adverse ? -Math.abs(applied[i]) : signed ? Math.abs(applied[i]) : applied[i]);
  });

  return sources.slice(0, -1).map((source, i) => {
    const [from, to, change] = [stations[i], stations[i + 1], cants[i + 1] - cants[i]];
    if (change === 0) return { from, to, at: () => cants[i] };
    const type = source.attributes.transitionType ?? 'clothoid';
    const ramp = transitionNamed(type.toLowerCase() === 'linear' ? 'clothoid' : type)?.ramp;
    if (!ramp) warn(source, `The cant ramp "${type}" is not supported. Cant along it is unknown.`);
    return { from, to, at: (station) => cants[i] + change * (ramp?.at((station - from) / (to - from)) ?? NaN) };
  });
}
