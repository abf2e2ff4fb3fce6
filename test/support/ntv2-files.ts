// Writes NTv2 grids, with invented shifts.
export const ELLIPSOIDS = {
  airy: [6377563.396, 6356256.909],
  bessel: [6377397.155, 6356078.963],
  grs80: [6378137, 6356752.314],
};

/**
 * A subgrid is { area: [west, south, east, north], step, shift }, in degrees.
 * `shift(longitude, latitude)` gives the arc-seconds to add eastwards and northwards.
 */
export function ntv2File(subgrids, { from, to = ELLIPSOIDS.grs80, names = ['OLD', 'ETRS89'], order = 'LE' }) {
  const record = (name, write) => {
    const bytes = Buffer.alloc(16);
    bytes.write(name.padEnd(8));
    write(bytes);
    return bytes;
  };
  const int = (name, value) => record(name, (bytes) => bytes[`writeInt32${order}`](value, 8));
  const real = (name, value) => record(name, (bytes) => bytes[`writeDouble${order}`](value, 8));
  const text = (name, value) => record(name, (bytes) => bytes.write(value.padEnd(8), 8));
  const records = [
    ...[int('NUM_OREC', 11), int('NUM_SREC', 11), int('NUM_FILE', subgrids.length), text('GS_TYPE', 'SECONDS')],
    ...[text('VERSION', 'NTv2.0'), text('SYSTEM_F', names[0]), text('SYSTEM_T', names[1])],
    ...[real('MAJOR_F', from[0]), real('MINOR_F', from[1]), real('MAJOR_T', to[0]), real('MINOR_T', to[1])],
  ];
  subgrids.forEach(({ area: [west, south, east, north], step, shift }, i) => {
    const [rows, columns] = [north - south, east - west].map((degrees) => Math.round(degrees / step) + 1);
    records.push(
      ...[text('SUB_NAME', `G${i}`), text('PARENT', i > 0 ? 'G0' : 'NONE'), text('CREATED', ''), text('UPDATED', '')],
      ...[real('S_LAT', 3600 * south), real('N_LAT', 3600 * north)],
      ...[real('E_LONG', -3600 * east), real('W_LONG', -3600 * west)],
      ...[real('LAT_INC', 3600 * step), real('LONG_INC', 3600 * step), int('GS_COUNT', rows * columns)],
    );
    for (let node = 0; node < rows * columns; node++) {
      const [eastwards, northwards] = shift(east - step * (node % columns), south + step * Math.floor(node / columns));
      const bytes = Buffer.alloc(16);
      bytes[`writeFloat${order}`](northwards, 0);
      bytes[`writeFloat${order}`](-eastwards, 4);
      records.push(bytes);
    }
  });
  return Buffer.concat([...records, text('END', '')]);
}

/** Around London. It is within a few metres of OSGB36's real shift, which is 5.8″ west and 1.8″ north there. */
export const LONDON_GRID = { area: [-1, 51, 1, 52], step: 0.5, shift: () => [-5.76, 1.8] };
