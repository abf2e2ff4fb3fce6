import fc from 'fast-check';
import { readTable } from '../../../shared/formats/tables/table.ts';
import { fileOf } from '../read.ts';

const SPEC = {
  fields: [
    { name: 'time', kind: 'time' },
    { name: 'name', kind: 'text' },
    { name: 'value', kind: 'number' },
  ],
  lacks: (has) => (has('value') ? undefined : 'value'),
};

test('plain, padded and quoted rows, mixed, give the values that JavaScript parses', async () => {
  const row = fc.record({
    ms: fc.integer({ min: 1.5e12, max: 1.5e12 + 1e8 }),
    name: fc.constantFrom('', 'E1', 'E10', 'E11', 'Zürich HB'),
    value: fc.oneof(fc.stringMatching(/^-?\d{1,10}(\.\d{1,12})?$/), fc.constantFrom('', '1e-3', '+2', '.5', '-.25')),
    wrap: fc.constantFrom('$&', '$&', ' $& ', '"$&"'),
  });
  const style = fc.constantFrom([',', '.'], [';', ','], [';', '.'], ['\t', ',']);
  await fc.assert(
    fc.asyncProperty(fc.array(row, { size: 'medium' }), style, async (rows, [separator, mark]) => {
      const lines = rows.map(({ ms, name, value, wrap }) =>
        [new Date(ms).toISOString(), 'other', name, value.replace('.', mark)]
          .map((cell) => cell.replace(/.+/, wrap))
          .join(separator),
      );
      const text = [['time', 'note', 'name', 'value'].join(separator), ...lines].join('\n');
      const { numbers, texts } = await readTable(fileOf(text), SPEC);
      expect([[...numbers.time], texts.name, [...numbers.value]]).toEqual([
        rows.map(({ ms }) => 1000 * ms),
        rows.map(({ name }) => name),
        rows.map(({ value }) => parseFloat(value)),
      ]);
    }),
    { seed: 1 },
  );
});

test('a row with a cell too many has no values, even where it starts well', async () => {
  const { numbers, texts } = await readTable(fileOf('name,value\na,1.5\nb,2,5\nc,3.5\n'), SPEC);
  expect([texts.name, [...numbers.value]]).toEqual([
    ['a', '', 'c'],
    [1.5, NaN, 3.5],
  ]);
});
