import { SCHEDULES } from '../support/damage.ts';
import { straightLineRecording, straightLineUploads } from '../support/straight-line.ts';
import { damageAtRandom, randomChanges } from './chaos-changes.ts';
import { applyChange, cleanTables, finalFiles, memoryStore, picker, play, tablesIn } from './chaos-schedule.ts';
import { playFrozenHistory } from './frozen-schedule.ts';
import { stackSite } from './stack-site.ts';

const firstSeeds = Array.from({ length: Math.ceil(SCHEDULES / 50) }, (_, i) => 50 * i);
const newStores = () => ({ uploads: memoryStore(), lake: memoryStore() });

describe('once the queues are empty, the tables are those of one clean run', () => {
  test.each(firstSeeds)('after 50 schedules of changes, repeats, faults and damage from seed %i', async (first) => {
    let [withTables, withCandidates] = [0, 0];
    for (let seed = first; seed < first + 50; seed++) {
      const pick = picker(seed);
      const hasCandidates = seed % 3 === 0;
      const changes = randomChanges(pick, hasCandidates);
      const stores = newStores();
      const isDamaged = seed % 2 === 1;
      const ofCandidates = () => ['work/logs/', 'work/log-pieces/', 'work/evaluations/', 'tables/candidate_'][pick(4)];
      const part = () => (hasCandidates && pick(2) === 0 ? ofCandidates() : undefined);
      const afterChange = () => isDamaged && pick(5) === 0 && damageAtRandom(stores.lake, pick, part());
      const chaos = { pick, faultAt: () => ['before', 'after'][pick(150)] };
      await play(stores, changes, { ...chaos, afterChange });
      // Damage sends no event. A new stack on the same buckets looks at every unit of work, as a local run does.
      if (isDamaged) await play(stores, [], { ...chaos, messages: [{ stage: 'deployed', isNew: true }] });
      const tables = await cleanTables(finalFiles(changes));
      expect({ seed, tables: await tablesIn(stores.lake) }).toEqual({ seed, tables });
      if (tables.length > 0) withTables++;
      if (tables.some(({ key }) => key.startsWith('tables/candidate_errors/'))) withCandidates++;
    }
    expect(withTables).toBeGreaterThan(25);
    expect(withCandidates).toBeGreaterThan(5);
  });

  test.each(['before', 'after'])(
    'after a fault %s each call in turn, as a run moves day and the map changes',
    async (fault) => {
      const files = Object.entries(straightLineUploads());
      const changes = [
        ['recordings/MEWA12/first.csv', straightLineRecording({ start: '2019-05-04T06:00:00Z' })],
        ['maps/2018-01-01/features.csv', undefined],
      ];
      const expected = await cleanTables(finalFiles([...files, ...changes]));
      expect(expected.map(({ key }) => key)).toContain('tables/points/operating_day=2019-05-04/MEWA12.parquet');
      const before = memoryStore();
      await cleanTables(files, before);
      for (let failing = 0, calls = 1; failing < calls; failing++) {
        const stores = newStores();
        for (const file of files) await applyChange(stores.uploads, file);
        for (const { key } of await before.list('')) await stores.lake.write(key, await before.read(key));
        const faultAt = (call) => (call === failing ? fault : undefined);
        calls = await play(stores, changes, { pick: picker(1), faultAt, repeats: false });
        expect({ failing, tables: await tablesIn(stores.lake) }).toEqual({ failing, tables: expected });
      }
    },
  );
});

test.each(firstSeeds)('a frozen lake keeps each sample once, in 50 histories from seed %i', async (first) => {
  const covered = [];
  for (let seed = first; seed < first + 50; seed++) {
    const pick = picker(seed);
    const history = playFrozenHistory(stackSite(pick), pick, seed % 5 === 0);
    covered.push(await history.catch((cause) => Promise.reject(new Error(`seed ${seed}`, { cause }))));
  }
  for (const name of Object.keys(covered[0]))
    expect(covered.filter((own) => own[name]).length).toBeGreaterThan(name === 'hasFrozenCandidates' ? 0 : 3);
});
