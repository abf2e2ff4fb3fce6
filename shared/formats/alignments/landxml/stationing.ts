import { SAME_STATION } from '../profile-pieces.ts';
import type { Warn } from '../source.ts';
import type { XmlElement } from './element.ts';

/** Turns the stations of a list of elements, in the file's units, into metres from the alignment's start. */
export type Stationing = (elements: XmlElement[], stations: number[]) => number[];

/** From `start` (m from the alignment's start) on, the signposted station counts on from `ahead`. */
interface Zone {
  start: number;
  ahead: number;
  sense: number;
}

/**
 * LandXML counts internal stations, which run on through station equations. Some programs write the signposted ones
 * instead. A list is read as signposted if only that puts it in order, or makes it end nearer to the alignment's end.
 */
export function stationingOf(alignment: XmlElement, length: number, unit: number, warn: Warn): Stationing {
  const firstElement = alignment.first('CoordGeom')?.parts().at(0);
  const origin = unit * (alignment.optionalNumber('staStart') ?? firstElement?.optionalNumber('staStart') ?? 0);
  const zones = zonesOf(alignment, origin, unit);

  return (elements, stations) => {
    const internal = stations.map((station) => station * unit - origin);
    const backwards = firstDescent(internal);
    const signposted =
      zones.length > 1
        ? throughZones(
            zones,
            stations.map((station) => station * unit),
            length,
          )
        : undefined;
    if (signposted) {
      const overrun = (list: number[]): number => list[list.length - 1] - length;
      const [asInternal, asSignposted] = [internal, signposted].map((list) => Math.abs(overrun(list)));
      const fitsBetter =
        asSignposted < asInternal - SAME_STATION && (asSignposted <= SAME_STATION || overrun(internal) > 0);
      if (backwards >= 0 || fitsBetter) {
        warn(
          elements[0],
          'Stations that fit only after the station equations are read that way, not as internal ones.',
        );
        return signposted;
      }
    }
    if (backwards >= 0) {
      elements[backwards].refuse(
        `Station ${stations[backwards]} comes after ${stations[backwards - 1]}. List stations in order.`,
      );
    }
    return neverDescending(internal);
  };
}

function zonesOf(alignment: XmlElement, origin: number, unit: number): Zone[] {
  const zones: Zone[] = [{ start: 0, ahead: origin, sense: 1 }];
  for (const equation of alignment.all('StaEquation')) {
    const before = zones[zones.length - 1];
    const internal = equation.optionalNumber('staInternal');
    zones.push({
      start:
        internal === undefined
          ? before.start + before.sense * (equation.number('staBack') * unit - before.ahead)
          : internal * unit - origin,
      ahead: equation.number('staAhead') * unit,
      sense: equation.attributes.staIncrement === 'decreasing' ? -1 : 1,
    });
  }
  return zones;
}

/** Each station in the first zone that holds it and keeps the order; undefined if one has none. */
function throughZones(zones: Zone[], stations: number[], length: number): number[] | undefined {
  const metres: number[] = [];
  for (const station of stations) {
    const found = zones
      .map(({ start, ahead, sense }) => start + sense * (station - ahead))
      .find((at, i) => {
        const [from, to] = [Math.max(zones[i].start, metres.at(-1) ?? 0), zones[i + 1]?.start ?? length];
        return at >= from - SAME_STATION && at <= to + SAME_STATION;
      });
    if (found === undefined) return undefined;
    metres.push(found);
  }
  return neverDescending(metres);
}

function firstDescent(values: number[]): number {
  return values.findIndex((value, i) => i > 0 && value < values[i - 1] - SAME_STATION);
}

function neverDescending(values: number[]): number[] {
  let highest = -Infinity;
  return values.map((value) => (highest = Math.max(highest, value)));
}
