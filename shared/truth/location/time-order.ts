// Sorts rows by their time. For a million rows, a radix sort is several times quicker than one by comparisons.

/** Each pass sorts by one digit of the time, in this base. */
const BASE = 2048;

/** The times that are not NaN in ascending order, and the row of each. They must be whole microseconds. */
export function inOrder(epochUs: Float64Array): { times: Float64Array; order: Uint32Array } {
  let [times, order] = [new Float64Array(epochUs.length), new Uint32Array(epochUs.length)];
  let [count, first, last, ascends] = [0, Infinity, -Infinity, true];
  for (let row = 0; row < epochUs.length; row++) {
    const time = epochUs[row];
    if (Number.isNaN(time)) continue;
    ascends &&= time >= last;
    first = Math.min(first, time);
    last = Math.max(last, time);
    times[count] = time;
    order[count++] = row;
  }
  [times, order] = [times.subarray(0, count), order.subarray(0, count)];
  if (ascends) return { times, order };

  let [nextTimes, nextOrder] = [new Float64Array(count), new Uint32Array(count)];
  const digits = new Uint16Array(count);
  for (let unit = 1; unit <= last - first; unit *= BASE) {
    // Entry d + 1 first counts the digit d. Summed up, entry d is the place for the next time with that digit.
    const places = new Uint32Array(BASE + 1);
    for (let k = 0; k < count; k++) {
      const units = Math.floor((times[k] - first) / unit);
      digits[k] = units - BASE * Math.floor(units / BASE);
      places[digits[k] + 1]++;
    }
    for (let digit = 1; digit < BASE; digit++) places[digit] += places[digit - 1];
    for (let k = 0; k < count; k++) {
      const place = places[digits[k]]++;
      nextTimes[place] = times[k];
      nextOrder[place] = order[k];
    }
    [times, nextTimes, order, nextOrder] = [nextTimes, times, nextOrder, order];
  }
  return { times, order };
}
