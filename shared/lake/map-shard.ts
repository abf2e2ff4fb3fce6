// The edges of a shard keep all their columns in one array. Thousands of small ones are slow to write, read and collect.
import { type Edge, FEATURE_NAMES, type FeatureName, type Profile } from '../model/edge.ts';

export interface StoredShard {
  /** JSON, with each column replaced by its number. That is parsed faster than CBOR of many small objects. */
  edges: string;
  /** Where each column begins in `values`, and then where the last ends. */
  starts: Int32Array;
  values: Float64Array;
}

export function packShard(edges: Edge[]): StoredShard {
  // An edge's features mostly have the same positions, which are then stored once.
  const numbers = new Map<Float64Array, number>();
  const numberOf = (column: Float64Array): number => {
    if (!numbers.has(column)) numbers.set(column, numbers.size);
    return numbers.get(column) as number;
  };
  const stored = edges.map((edge) => mapColumns(edge, numberOf));
  const columns = [...numbers.keys()];
  const starts = new Int32Array(columns.length + 1);
  columns.forEach(({ length }, i) => (starts[i + 1] = starts[i] + length));
  const values = new Float64Array(starts[columns.length]);
  columns.forEach((column, i) => values.set(column, starts[i]));
  return { edges: JSON.stringify(stored), starts, values };
}

/** In format 1, a shard is the list of its edges. */
export function unpackShard(shard: StoredShard | Edge[]): Edge[] {
  if (Array.isArray(shard)) return shard;
  const { starts, values } = shard;
  const columns = new Array<Float64Array | undefined>(starts.length);
  const columnOf = (i: number): Float64Array => (columns[i] ??= values.subarray(starts[i], starts[i + 1]));
  return (JSON.parse(shard.edges) as EdgeOf<number>[]).map((edge) => mapColumns(edge, columnOf));
}

/** An edge whose columns are of any kind. */
interface EdgeOf<Column>
  extends
    Pick<Edge, 'id' | 'links' | 'coarse' | 'isInCoarseFile' | 'isTunnel' | 'traffic' | 'survey'>,
    Record<'longitude' | 'latitude' | 'position', Column> {
  height: Column | undefined;
  features: Partial<
    Record<FeatureName, Pick<Profile, 'exact' | 'misplacement'> & Record<'position' | 'value', Column>>
  >;
}

function mapColumns<From, To>(edge: EdgeOf<From>, convert: (column: From) => To): EdgeOf<To> {
  const { id, links, coarse, isInCoarseFile, isTunnel, traffic, survey, height } = edge;
  const [longitude, latitude, position] = [edge.longitude, edge.latitude, edge.position].map(convert);
  const features: EdgeOf<To>['features'] = {};
  for (const name of FEATURE_NAMES) {
    const profile = edge.features[name];
    if (!profile) continue;
    const { exact, misplacement } = profile;
    features[name] = { position: convert(profile.position), value: convert(profile.value), exact, misplacement };
  }
  return {
    id,
    longitude,
    latitude,
    position,
    height: height === undefined ? undefined : convert(height),
    features,
    links,
    coarse,
    isInCoarseFile,
    isTunnel,
    traffic,
    survey,
  };
}
