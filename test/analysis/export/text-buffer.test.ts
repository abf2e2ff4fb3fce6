import fc from 'fast-check';
import { TextBuffer } from '../../../shared/analysis/export/text-buffer.ts';

const out = new TextBuffer();
const written = (method, ...values) => (out[method](...values), Buffer.from(out.take()).toString());

test.each([
  [0, 4, '0'],
  [-0.00004, 4, '0'],
  [-0.05, 4, '-0.05'],
  [99.99996, 4, '100'],
  [-179.12345678906, 10, '-179.1234567891'],
  [1556776800000001, 0, '1556776800000001'],
  [1e300, 6, '1e+300'],
])('%f to %i decimals is %s', (value, decimals, text) => expect(written('number', value, decimals)).toBe(text));

test('times and texts are written as JavaScript writes them', () => {
  const property = fc.property(fc.integer({ min: 0, max: 5e12 }), fc.string({ unit: 'grapheme' }), (time, text) => {
    expect(written('instant', time)).toBe(new Date(time).toISOString());
    expect(written('text', text.repeat(3000))).toBe(text.repeat(3000));
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});
