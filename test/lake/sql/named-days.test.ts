import { daysSql } from '../../../shared/lake/sql/named-days.ts';
import { picker } from '../../pipeline/chaos-schedule.ts';
import { scratchFolder } from '../../support/files.ts';
import { select } from '../../support/lake.ts';

test('a condition holds for exactly its days, however they are spread', async () => {
  const dayAt = (i) => new Date(Date.UTC(2019, 11, 1 + i)).toISOString().slice(0, 10);
  const all =
    "(SELECT CAST(DATE '2019-12-01' + CAST(range AS integer) AS varchar) AS operating_day FROM range(4000)) days";
  const pick = picker(1);
  const sets = [0, 1, 2, 30].map((oneIn) =>
    Array.from({ length: 3000 }, (_, i) => dayAt(i)).filter(() => oneIn && pick(oneIn) === 0),
  );
  const results = await select(
    scratchFolder(),
    ...sets.map((days) => `SELECT * FROM ${all} WHERE ${daysSql(days.toReversed())} ORDER BY 1`),
  );
  expect(results.map((rows) => rows.map((row) => row.operating_day))).toEqual(sets);
  expect(daysSql(sets[1])).toBe("operating_day BETWEEN '2019-12-01' AND '2028-02-16'");
});
