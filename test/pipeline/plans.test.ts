import { mustRead, planDays, planTables } from '../../shared/pipeline/stages/plans.ts';

/** The named facts are true, and all others false. */
const facts = (names) => new Proxy({}, { get: (_, name) => names.split(' ').includes(name) });

test.each([
  ['', true],
  ['isCurrent', false],
  ['isPublished', true],
  ['isPublished isCurrent', false],
  ['isPublished lacksFile', true],
  ['isPublished isUpgrade', true],
  ['isPublished isUpgrade lacksFile', false],
  ['isUpgrade lacksFile', true],
  ['isPublished isFrozen', false],
  ['isPublished isFrozen lacksFile', false],
  ['isPublished isFrozen isUpgrade', false],
  ['isPublished isFrozen isNewRide', true],
  ['isPublished isFrozen isNewRide isCurrent', false],
  ['isFrozen', true],
])('a run of which "%s" holds is read: %s', (names, expected) => {
  expect(mustRead(facts(names))).toBe(expected);
});

test.each([
  // The run, the day, whether the run has samples on it; then its slice, and whether the day is scored.
  ['', 'open', true, 'write', true],
  ['', 'open', false, 'delete', true],
  ['', 'frozen with', true, 'keep', true],
  ['', 'frozen with', false, 'keep', true],
  ['', 'frozen without', true, 'none', true],
  ['', 'frozen without', false, 'none', true],
  ['isRepair', 'open', true, 'write', true],
  ['isRepair', 'open', false, 'delete', true],
  ['isRepair', 'frozen with', true, 'keep', false],
  ['isRepair', 'frozen with', false, 'keep', false],
  ['isRepair', 'frozen without', true, 'none', false],
  ['isRepair', 'frozen without', false, 'none', false],
  ['isHeld', 'open', false, 'keep', true],
  ['isHeld', 'frozen with', false, 'keep', true],
  ['isHeld', 'frozen without', false, 'keep', true],
  ['isHeld isRepair', 'open', false, 'keep', false],
  ['isHeld isRepair', 'frozen with', false, 'keep', false],
  ['isHeld isRepair', 'frozen without', false, 'keep', false],
])('a run "%s" on a day that is %s, samples %s: %s, scored %s', (run, state, hasSamples, slice, isScored) => {
  expect(planDays(facts(run), [{ day: 'D', state, hasSamples }])).toEqual([{ day: 'D', slice, isScored }]);
});

test.each([
  ['', 'remove'],
  ['isWhole', 'remove'],
  ['hasRuns', 'publish'],
  ['hasRuns isWhole', 'publish'],
  ['hasRuns isCurrent', 'publish'],
  ['hasRuns isCurrent isWhole', 'keep'],
  ['isFrozen', 'mend'],
  ['isFrozen isWhole', 'keep'],
  ['isFrozen hasRuns', 'mend'],
  ['isFrozen hasRuns isCurrent', 'mend'],
  ['isFrozen hasRuns isWhole', 'keep'],
  ['isFrozen isUnfinished', 'remove'],
  ['isFrozen isUnfinished hasRuns', 'publish'],
  ['isFrozen isUnfinished hasRuns isCurrent isWhole', 'publish'],
])('tables of which "%s" holds: %s', (names, expected) => {
  expect(planTables(facts(names))).toBe(expected);
});
