const SIDECAR = /\.(shx|dbf|prj|cpg)(\.gz)?$/i;

/** A part of a Shapefile other than the .shp. */
export const isSidecar = (fileName: string): boolean => SIDECAR.test(fileName);

/** Those of the names that belong to a .shp file, in any letter case. None for any other file. */
export function sidecarsOf(fileName: string, names: string[]): string[] {
  const stem = /^(.*)\.shp(\.gz)?$/is.exec(fileName)?.[1].normalize().toLowerCase();
  return names.filter((name) => isSidecar(name) && name.replace(SIDECAR, '').normalize().toLowerCase() === stem);
}
