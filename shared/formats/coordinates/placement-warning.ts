// A doubt about where a whole file lies is stored as a warning like any other. The report knows it by these words.
const LEAD = ': its positions may be metres off, or more. ';

export const placementWarning = (fileName: string, doubt: string): string => fileName + LEAD + doubt;

/** Undefined for any other warning. */
export function placementDoubtOf(warning: string): { fileName: string; doubt: string } | undefined {
  const at = warning.indexOf(LEAD);
  return at < 0 ? undefined : { fileName: warning.slice(0, at), doubt: warning.slice(at + LEAD.length) };
}
