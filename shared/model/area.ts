/** A sample that lies in no area is in this kind. */
export const DEFAULT_AREA = 'mainline';

/** The kind of area of track that the map marks as a tunnel. */
export const TUNNEL_AREA = 'tunnel';

/** One polygon of a user's file. */
export interface AreaPolygon {
  kind: string;
  name: string | null;
  /** The outline, and then any holes. Each is closed, and has longitudes and latitudes. */
  rings: number[][][];
}
