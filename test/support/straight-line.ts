// Simulated by hand: level track along the equator, where a degree of longitude is 111,319.49 m exactly enough.
export const degreesEast = (metres) => 10 + metres / 111319.49079327357;
export const degreesNorth = (metres) => metres / 110574.27582159436;

export const csv = (header, rows) => [header, ...rows.map((row) => row.join(','))].join('\n') + '\n';

/** Edge A from 0 to 450 m east, and B from 900 m back to 450 m. */
export function straightLineMap({ version = '2018-01-01', cant = 0 } = {}) {
  const edge = (id, from, to) => ({
    type: 'Feature',
    properties: { id },
    geometry: { type: 'LineString', coordinates: [from, to].map((metres) => [degreesEast(metres), 0]) },
  });
  const features = (id, azimuth) => Array.from({ length: 46 }, (_, i) => [id, 10 * i, cant, 0, 0, azimuth]);
  return {
    [`maps/${version}/track.geojson`]: JSON.stringify({
      type: 'FeatureCollection',
      features: [edge('A', 0, 450), edge('B', 900, 450)],
    }),
    [`maps/${version}/features.csv`]: csv('edge_id,position,cant,gradient,radius,azimuth', [
      ...features('A', 90),
      ...features('B', 270),
    ]),
  };
}

/** Eastwards at 20 m/s from 10 m on, a sample a second. `change(i)` overrides `east`, `north` (m) or a channel. */
export function straightLineRecording({ start = '2019-05-02T06:00:00Z', samples = 45, change = (i) => ({ i }) } = {}) {
  const rows = Array.from({ length: samples }, (_, i) => {
    const s = { east: 10 + 20 * i, north: 0, roll: 0, pitch: 0, yaw: 90, yawRate: 0, speed: 20, ...change(i) };
    const time = new Date(Date.parse(start) + 1000 * i).toISOString();
    return [
      time,
      degreesNorth(s.north).toFixed(11),
      degreesEast(s.east).toFixed(11),
      500,
      s.roll,
      s.pitch,
      s.yaw,
      s.yawRate,
      s.speed,
    ];
  });
  return csv('timestamp,latitude,longitude,height,roll,pitch,yaw,yaw_rate,speed', rows);
}

export const STRAIGHT_ROUTE = 'edge_id\nA\nB\n';

/** Uploads (key to text): the map, and the run MEWA12/first, whose sample 7 alone is violated (roll). */
export function straightLineUploads() {
  return {
    ...straightLineMap(),
    'recordings/MEWA12/first.csv': straightLineRecording({ change: (i) => (i === 7 ? { roll: 5 } : {}) }),
    'routes/MEWA12/first.csv': STRAIGHT_ROUTE,
  };
}

/** The files of one run over the whole line. `recording` is its text, or the options for `straightLineRecording`. */
export const runFiles = (name, recording = {}, route = STRAIGHT_ROUTE) => ({
  [`recordings/${name}.csv`]: typeof recording === 'string' ? recording : straightLineRecording(recording),
  [`routes/${name}.csv`]: route,
});

/** The header and the samples `from` up to `to` of a recording. */
export function cutRecording(text, from, to = Infinity) {
  const [header, ...rows] = text.trim().split('\n');
  return [header, ...rows.slice(from, to), ''].join('\n');
}
