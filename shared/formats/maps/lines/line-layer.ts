// From the lines of a GeoJSON file, a Shapefile or a GeoPackage to edges.
import { InputError } from '../../../base/errors.ts';
import { isInDegrees } from '../../../base/geometry/angles.ts';
import { distanceBetween } from '../../../base/geometry/ellipsoid.ts';
import { countOf, listSome } from '../../../base/wording.ts';
import { SHARED_POINT } from '../../../method/map/topology.ts';
import type { Edge } from '../../../model/edge.ts';
import type { MapFileContent, MapFormat } from '../../../model/map-content.ts';
import { type Crs, resolveCrs, type StatedCrs } from '../../coordinates/crs.ts';
import { METRES_PER_DEGREE } from '../../coordinates/place.ts';
import { precisionWarnings } from '../../coordinates/precision.ts';
import { MOST_VERTICES_OF_EDGE } from '../../files/map-budget.ts';
import { ChordTally } from './chords.ts';
import { hasOneLinePerCorridor } from './corridors.ts';
import { edgeAlong, pieceId, tooManyVertices } from './edge-line.ts';
import { Examples } from './examples.ts';
import { madeUpId } from './made-up-ids.ts';
import { coarseWarning, isTrackInUse, isTunnel, trafficOf, withOtherTags } from './osm-tags.ts';
import { filterOf, nothingMatches, type Properties, propertyOf } from './properties.ts';
import type { MapReading } from './reading.ts';
import { wildVertices } from './wild-vertices.ts';

/** Enough vertices to tell the precision of a file by. */
const SAMPLED_VERTICES = 2000;
export const LONGEST_ID = 256;

export interface LineFeature {
  /** Its place in the file, from 1. */
  number: number;
  /** The id that the format itself gives it. */
  id?: string;
  properties: Properties;
  /** Each part's positions, as x, y and perhaps height. */
  parts: number[][][];
}

/** Parts that join end to start. */
interface JoinedParts {
  points: number[][];
  places: [number, number][];
}

/** A layer's coordinate system, and the setting that would correct it. */
export type LayerCrs = Crs & { setting: string };

/** The system from `mapCrsOverrides`, or else the one that the file states, or else `mapCrs`. */
export async function layerCrs(
  fileName: string,
  stated: StatedCrs | undefined,
  reading: MapReading,
): Promise<LayerCrs> {
  const own = reading.override ?? stated;
  const setting = own ? "this file's coordinate system under mapCrsOverrides" : 'mapCrs';
  return { ...(await resolveCrs(own ?? reading.settings.mapCrs, fileName, reading.shifts)), setting };
}

export function featureRefusal(
  fileName: string,
  { number, id }: Pick<LineFeature, 'number' | 'id'>,
  problem: string,
): InputError {
  return new InputError(fileName, `Feature ${number}${id ? ` ("${id}")` : ''} ${problem}`);
}

/** The longitudes and latitudes of each part. */
export function placesOfParts(fileName: string, feature: LineFeature, crs: LayerCrs): [number, number][][] {
  if (feature.parts.reduce((sum, part) => sum + part.length, 0) > MOST_VERTICES_OF_EDGE)
    throw tooManyVertices(fileName, `Feature ${feature.number}`);
  let vertex = 0;
  return feature.parts.map((part) =>
    part.map(([x, y]) => {
      const place = crs.toWgs84(x, y);
      vertex++;
      if (isInDegrees(...place)) return place;
      const problem = `has coordinates that are not degrees, first at vertex ${vertex}. Set ${crs.setting} in settings.json.`;
      throw featureRefusal(fileName, feature, problem);
    }),
  );
}

/** Gathers the lines of one layer. */
export class LineLayer {
  private readonly fileName: string;
  private readonly format: MapFormat;
  private readonly crs: LayerCrs;
  private readonly reading: MapReading;
  private readonly isWanted: (properties: Properties) => boolean;
  private readonly edges = new Map<string, Edge>();
  private readonly sample: number[][] = [];
  private readonly chords = new ChordTally();
  private readonly odd = {
    wild: new Examples(),
    wildAtStart: new Examples(),
    collections: new Examples(),
    madeUp: new Examples(),
    repeated: new Examples(),
    split: new Examples(),
    empty: new Examples(),
    noTrack: new Examples(),
  };
  private firstProperties: Properties | undefined;
  private wanted = 0;
  private named = 0;
  private isFromOsm = false;

  constructor(fileName: string, format: MapFormat, crs: LayerCrs, reading: MapReading) {
    this.fileName = fileName;
    this.format = format;
    this.crs = crs;
    this.reading = reading;
    this.isWanted = filterOf(reading.settings.edges);
  }

  add(feature: LineFeature): void {
    const properties = withOtherTags(feature.properties);
    this.firstProperties ??= properties;
    if (!this.isWanted(properties)) return;
    const id = this.idOf(feature);
    const label = id ?? `feature ${feature.number}`;
    const isFromOsm = propertyOf(properties, 'osm_id') !== undefined;
    const traffic = trafficOf(properties);
    this.wanted++;
    if (id) this.named++;
    this.isFromOsm ||= isFromOsm;
    if (properties.railway && !isTrackInUse(properties)) this.odd.noTrack.add(label);

    const pieces = joinedPartsOf(feature.parts, placesOfParts(this.fileName, { ...feature, id }, this.crs));
    if (pieces.length === 0) this.odd.empty.add(label);
    if (pieces.length > 1) this.odd.split.add(label);
    pieces.forEach((piece, index) => {
      const edgeId = id ? pieceId(id, index, pieces.length) : madeUpId(piece.points);
      if (this.edges.has(edgeId)) {
        if (!id) return this.odd.repeated.add(label);
        throw new InputError(
          this.fileName,
          `The edge "${edgeId}" is in this map twice. Give each edge an id of its own, or set edges.idProperty in settings.json to another property, or to null for made-up ids.`,
        );
      }
      // GeoJSON with ids of its own never gets coarse features, so that the results of earlier releases stay the same.
      const isCoarse = isFromOsm && !(id && this.format === 'GeoJSON');
      const edge = this.edgeOf(edgeId, piece, isCoarse);
      if (edge) this.edges.set(edgeId, edge);
      if (edge && traffic) edge.traffic = traffic;
      if (edge && isTunnel(properties)) edge.isTunnel = true;
      if (edge && !id) this.odd.madeUp.add(edgeId);
    });
  }

  /** Notes a geometry collection that may hold lines. */
  passOverCollection(label: string): void {
    this.odd.collections.add(label);
  }

  /** Netrelations show that a file has single tracks, however few of them lie side by side. */
  finish(hasRelations = false): MapFileContent {
    const { fileName, crs, odd, firstProperties } = this;
    if (firstProperties && this.wanted === 0) throw nothingMatches(fileName, firstProperties);
    const idProperty = this.reading.settings.edges?.idProperty;
    const names = listSome(Object.keys(firstProperties ?? {}), 12) || 'none';
    if (idProperty && this.wanted > 0 && this.named === 0)
      throw new InputError(
        fileName,
        `No line has a value for "${idProperty}". Correct edges.idProperty in settings.json; its properties are ${names}.`,
      );
    const axes = [0, 1].map((axis) => this.sample.map((point) => point[axis]));
    const { placement, warnings: doubts } = crs.assess();
    const warnings = [
      ...doubts,
      ...precisionWarnings(fileName, axes, crs.isGeographic ? METRES_PER_DEGREE : crs.metresPerUnit),
      ...odd.wild.warn(
        fileName,
        `${countOf(odd.wild.count, 'vertex', 'vertices')} far off the line left out`,
        'Correct the coordinates.',
      ),
      ...odd.wildAtStart.warn(fileName, 'an edge that starts far off its line is left out', 'Correct the coordinates.'),
      ...odd.collections.warn(
        fileName,
        'lines in a GeometryCollection are not read',
        'Make each a LineString feature.',
      ),
      ...odd.empty.warn(fileName, 'a line with no length is left out', 'Remove it.'),
      ...odd.repeated.warn(fileName, 'a line with no id that repeats an earlier one is left out', 'Remove it.'),
      ...odd.split.warn(
        fileName,
        'parts that do not join end to start are edges of their own',
        'Where the line has an id, routes name them <id>#1, <id>#2 and so on.',
      ),
      ...odd.noTrack.warn(
        fileName,
        'lines are read whose "railway" is no track in use',
        'Leave them out with edges.where in settings.json, such as {"railway": "rail"}.',
      ),
      ...(idProperty === null
        ? []
        : odd.madeUp.warn(
            fileName,
            `no id is given for ${countOf(odd.madeUp.count, 'edge')}, so ids are made up from the coordinates`,
            `They last as long as a line stays the same. To use a property (${names}), set edges.idProperty in settings.json.`,
          )),
      ...(this.isFromOsm ? [coarseWarning(fileName)] : []),
    ];
    const edges = [...this.edges.values()];
    return {
      format: this.format,
      coarse: this.isFromOsm || this.chords.isCoarse || (!hasRelations && hasOneLinePerCorridor(edges)),
      placement,
      edges,
      warnings,
    };
  }

  private idOf({ number, id: own, properties }: LineFeature): string | undefined {
    const idProperty = this.reading.settings.edges?.idProperty;
    if (idProperty === null) return undefined;
    const id =
      idProperty && idProperty !== 'id' ? propertyOf(properties, idProperty) : (own ?? propertyOf(properties, 'id'));
    if (!id || id.length <= LONGEST_ID) return id;
    throw featureRefusal(this.fileName, { number }, `has an id of more than ${LONGEST_ID} characters. Shorten it.`);
  }

  private edgeOf(id: string, { points, places }: JoinedParts, coarse: boolean): Edge | undefined {
    if (this.sample.length < SAMPLED_VERTICES) this.sample.push(...points.slice(0, SAMPLED_VERTICES));
    const wild = new Set(wildVertices(places));
    const named = (i: number): string => `vertex ${i + 1} of "${id}" at ${JSON.stringify(points[i].slice(0, 2))}`;
    // Without its start, every position on the edge would be wrong.
    if (wild.has(0)) return void this.odd.wildAtStart.add(named(0));
    for (const i of wild) this.odd.wild.add(named(i));
    const withoutWild = <T>(values: T[]): T[] => (wild.size > 0 ? values.filter((_, i) => !wild.has(i)) : values);
    const kept = withoutWild(places);
    this.chords.add(kept);
    const course = {
      longitudes: kept.map(([x]) => x),
      latitudes: kept.map(([, y]) => y),
      heights: points.some((point) => point[2]) ? withoutWild(points).map((point) => point[2] ?? NaN) : undefined,
      inGrid: !this.crs.isGeographic,
      coarse,
    };
    const edge = edgeAlong(id, course, this.fileName, this.reading.budget);
    if (!edge && wild.size === 0) this.odd.empty.add(id);
    return edge;
  }
}

function joinedPartsOf(parts: number[][][], placesOfPart: [number, number][][]): JoinedParts[] {
  const groups: number[][] = [];
  let end: [number, number] | undefined;
  placesOfPart.forEach((places, part) => {
    if (places.length === 0) return;
    if (end && distanceBetween(...end, ...places[0]) < SHARED_POINT) groups[groups.length - 1].push(part);
    else groups.push([part]);
    end = places.at(-1);
  });
  const join = <T>(lists: T[][], group: number[]): T[] =>
    group.length === 1 ? lists[group[0]] : group.flatMap((part) => lists[part]);
  return groups.map((group) => ({ points: join(parts, group), places: join(placesOfPart, group) }));
}
