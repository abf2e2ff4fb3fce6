// What happens to each day is decided here, from facts alone. The stages gather the facts, and carry the plans out.

/** What is known of a run before its files are read. */
export interface RunFacts {
  /** It was last read with success, and has days. */
  isPublished: boolean;
  /** Every day that it is in, or that it would be in, is frozen. */
  isFrozen: boolean;
  /** Its recording has been replaced, and may now be of other days. */
  isNewRide: boolean;
  /** Its recording or its route is gone. */
  lacksFile: boolean;
  /** A sweep asks for it, since an earlier release read it. */
  isUpgrade: boolean;
  /** Its inputs are those that it was read with, its files in the lake are whole, and nobody asks for it to be redone. */
  isCurrent: boolean;
}

export function mustRead({ isPublished, isFrozen, isNewRide, lacksFile, isUpgrade, isCurrent }: RunFacts): boolean {
  // An upgrade must not empty a lake whose uploads have expired. A deletion that sends its own event still counts.
  const stays = isPublished && ((isUpgrade && lacksFile) || (isFrozen && !isNewRide));
  return !stays && !isCurrent;
}

/** What is known of one of a run's earlier or present days. */
export interface DayFacts {
  day: string;
  /** The run's new reading has samples on this day. */
  hasSamples: boolean;
  /** `with` or `without` samples of this run. A day that the run had begun to change before it was frozen is `open`. */
  state: 'open' | 'frozen with' | 'frozen without';
}

export interface DayPlan {
  day: string;
  /** What becomes of the run's slice of the day. `none`: it has none, and gets none. */
  slice: 'write' | 'keep' | 'delete' | 'none';
  /** The day gets an integrity job. */
  isScored: boolean;
}

/**
 * What happens to each of a run's days.
 * `isHeld`: the run was not read, or its map is refused or a file archived, so what is published of it stays.
 * `isRepair`: a day has asked for the run, since its slice is damaged.
 */
export function planDays({ isHeld, isRepair }: { isHeld: boolean; isRepair: boolean }, days: DayFacts[]): DayPlan[] {
  return days.map(({ day, hasSamples, state }) => {
    const sliceOf = (): DayPlan['slice'] => {
      if (isHeld || state === 'frozen with') return 'keep';
      if (state === 'frozen without') return 'none';
      return hasSamples ? 'write' : 'delete';
    };
    const slice = sliceOf();
    // A day is scored even if nothing changed, since an earlier worker may have died before it sent that job.
    // But a day that asked for a repair and got none would only ask again, without end.
    return { day, slice, isScored: slice === 'write' || slice === 'delete' || !isRepair };
  });
}

/** What a stage knows of its tables for a day. */
export interface TableFacts {
  isFrozen: boolean;
  /** A change of the day was under way when it was frozen, and all is there to finish it. */
  isUnfinished: boolean;
  hasRuns: boolean;
  /** They were made from the present slices and settings. */
  isCurrent: boolean;
  /** They are as the manifest says. */
  isWhole: boolean;
}

/** `publish` uses the present settings. `mend` writes the same rows as before, if work/ still has the samples. */
export type TablePlan = 'keep' | 'publish' | 'remove' | 'mend';

export function planTables({ isFrozen, isUnfinished, hasRuns, isCurrent, isWhole }: TableFacts): TablePlan {
  if (isFrozen && !isUnfinished) return isWhole ? 'keep' : 'mend';
  if (!hasRuns) return 'remove';
  return isCurrent && isWhole && !isUnfinished ? 'keep' : 'publish';
}
