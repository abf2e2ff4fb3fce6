// How a receiver says that it came by a position.

/** The position was carried on from an earlier one by inertial sensors, a wheel or a filter, with no satellites. */
export const DEAD_RECKONING = 'dead-reckoning';

/**
 * The values of `fix_kind`. `single` is a fix from satellites with no correction that the log tells of. `no-fix` is a
 * position that a table gives although it calls it invalid, typed in or simulated.
 */
export const FIX_KINDS = ['single', 'differential', 'ppp', 'rtk-float', 'rtk-fixed', DEAD_RECKONING, 'no-fix'] as const;
export type FixKind = (typeof FIX_KINDS)[number];

/** The kinds that no satellite supports. Such a position says nothing about where the track lies. */
export const WITHOUT_SATELLITES: readonly FixKind[] = [DEAD_RECKONING, 'no-fix'];

/** In memory and in work files, a kind is its place in this list, so kinds can only be added at the end. */
export const FIX_KIND_BY_CODE: readonly (FixKind | null)[] = [null, ...FIX_KINDS];

/** The code of a sample whose log does not tell its kind of fix. */
export const UNKNOWN_FIX = 0;

export const fixCodeOf = (kind: FixKind | null | undefined): number => FIX_KIND_BY_CODE.indexOf(kind ?? null);

/** By code, 1 for each of these kinds. */
export const fixFlagsOf = (kinds: readonly FixKind[]): Uint8Array =>
  Uint8Array.from(FIX_KIND_BY_CODE, (kind) => (kind && kinds.includes(kind) ? 1 : 0));

export const LACKS_SATELLITES = fixFlagsOf(WITHOUT_SATELLITES);
