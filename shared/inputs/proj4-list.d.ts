declare module 'proj4-list' {
  /** By "EPSG:<number>": that code, and its PROJ string. */
  const list: Record<string, [string, string] | undefined>;
  export default list;
}
