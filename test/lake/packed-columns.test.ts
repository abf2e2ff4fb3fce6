import { decode, encode } from 'cbor-x';
import fc from 'fast-check';
import { packColumns, unpackColumns } from '../../shared/lake/packed-columns.ts';

const stored = (object) => encode(packColumns(object));
const back = (object) => unpackColumns(decode(stored(object)));
const columnOf = (length, valueAt) => Float64Array.from({ length }, (_, i) => valueAt(i));

/** Each with the most bytes that a value may take, from its layout. */
const KINDS = {
  constant: [() => 7, 0.1],
  'times at a steady rate': [(i) => 1.7e15 + 1e6 * i, 0.2],
  'degrees from text': [(i) => Number((47 + 2e-4 * i + 1e-5 * Math.sin(i)).toFixed(8)), 2.2],
  'smooth and computed': [(i) => 47 + Math.sin(i / 5000), 5.2],
  noise: [(i) => Math.sin(i * i) / 3, 7.6],
};

test.each(Object.entries(KINDS))('%s: small', (_, [valueAt, bytes]) =>
  expect(stored({ x: columnOf(4000, valueAt) }).length / 4000).toBeLessThan(bytes),
);

test.each(Object.entries(KINDS))('%s: every value comes back, whatever lies among them', (_, [valueAt]) => {
  const odd = fc.oneof(fc.double(), fc.constantFrom(NaN, -0, 0, Infinity, 2 ** 51, -(2 ** 53), 1e-10, 32768));
  const strays = fc.array(fc.tuple(fc.nat(), odd), { maxLength: 30 });
  const property = fc.property(fc.nat(600), strays, (length, some) => {
    const x = columnOf(length, valueAt);
    for (const [place, value] of some) x[place % length] = value;
    expect([...back({ x }).x]).toEqual([...x]);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('nested columns keep their types, and all else stays', () => {
  const flags = new Uint8Array(100).fill(1, 40);
  const object = { length: 100, names: ['a'], inner: { flags, edge: new Int32Array(100).fill(-1) } };
  const { length, names, inner } = back(object);
  expect([length, names, [...inner.flags], [...inner.edge]]).toEqual([100, ['a'], [...flags], Array(100).fill(-1)]);
  expect([inner.flags.BYTES_PER_ELEMENT, inner.edge.BYTES_PER_ELEMENT]).toEqual([1, 4]);
});
