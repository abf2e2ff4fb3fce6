/** This release, as package.json names it. A lake notes which one wrote it. */
export const VERSION = '0.3.0';
