import { areaFile, ringAround, straightLineLog } from '../support/candidate-logs.ts';
import { damage, DAMAGES, WORK_PARTS } from '../support/damage.ts';
import { cutRecording, STRAIGHT_ROUTE, straightLineMap, straightLineRecording } from '../support/straight-line.ts';

const recording = (start, roll) =>
  straightLineRecording({ start, samples: 30, change: (i) => (i % 7 ? {} : { roll }) });
const morning = recording('2019-05-02T06:00:00Z', 5);

/** They cross midnight in Zurich, in UTC and in Moscow. */
const NIGHT_RECORDINGS = [
  recording('2019-05-02T21:59:45Z', 3),
  recording('2019-05-02T23:59:50Z', 1),
  recording('2019-05-02T20:59:40Z', 2),
];

const CALENDARS = [{ timeZone: 'UTC' }, { timeZone: 'Europe/Moscow' }, { dayStartsAt: '08:00', segmentLength: 70 }];

/** Two runs often draw the same one, or parts of the same. */
const RECORDINGS = [
  morning,
  cutRecording(morning, 0, 16),
  cutRecording(morning, 15),
  recording('2019-05-02T09:00:00Z', 0.1),
  recording('2019-05-03T06:00:00Z', 0.2),
  ...NIGHT_RECORDINGS,
  'timestamp,latitude\nbroken\n',
];

const log = (start, samples = 29) => straightLineLog({ start, samples });

/** They ride on the recordings. The first two overlap, and the long one lasts into the next day. */
const LOGS = [
  log('2019-05-02T06:00:00Z'),
  log('2019-05-02T06:00:10Z'),
  log('2019-05-02T21:59:45Z'),
  log('2019-05-02T23:59:50Z'),
  ['2019-05-02T06:00:00Z', '2019-05-02T09:00:00Z', '2019-05-02T20:59:40Z', '2019-05-03T06:00:00Z']
    .map((start, i) => (i === 0 ? log(start) : log(start).replace(/.*\n/, '')))
    .join(''),
  'timestamp,latitude\nbroken\n',
];

const AREAS = [200, 400].map((to) => areaFile([{ kind: 'station' }, ringAround(100, to)]));

const SETTINGS = [
  {},
  { segmentLength: 50, h3Resolutions: [8] },
  ...CALENDARS,
  { sigmaCaps: { roll: 0.01 } },
  { vehicles: { MEWA12: { mountingOffsets: { roll: 0.1 }, odometerScale: 1.01 } } },
  { vehicles: { MEWA12: { requiredChecks: ['geometry'], sigmaCaps: { roll: 2 } } } },
  { features: { columns: { cant: { scale: 2 } } } },
  { featuresFromLine: true, missingRoute: 'infer' },
].map((settings) => JSON.stringify(settings));

export const REFUSED = '{ broken';

const mapChoices = (version) =>
  Object.keys(straightLineMap({ version })).map((key) => [
    key,
    [0, 40].map((cant) => straightLineMap({ version, cant })[key]),
  ]);

const RUNS = ['MEWA12/a', 'MEWA12/Zürich b', '_Wägeli 2/c'];

/** What each upload may hold, the usual text first. */
const CHOICES = [
  ...RUNS.flatMap((run) => [
    [`recordings/${run}.csv`, RECORDINGS],
    [`routes/${run}.csv`, [STRAIGHT_ROUTE, 'edge_id\nA\n', 'edge_id\nnowhere\n']],
  ]),
  ['settings.json', SETTINGS],
  ...mapChoices('2018-01-01'),
  ...mapChoices('2019-05-03'),
];

/** Candidates make a schedule several times longer, so only some schedules have them. */
const WITH_CANDIDATES = [
  ...CHOICES,
  ...['gnss/MEWA12/a', 'gnss/MEWA12/ö b', 'ödo/_Wägeli 2/c'].map((name) => [`candidates/${name}.csv`, LOGS]),
  ['areas/all.geojson', AREAS],
  ['settings.json', [...SETTINGS, JSON.stringify({ candidates: { gnss: { antennaOffset: 3, clockOffset: 0.2 } } })]],
];

/** Some replacements and deletions. */
export function laterChanges(pick, hasCandidates = false) {
  const choices = hasCandidates ? WITH_CANDIDATES : CHOICES;
  return Array.from({ length: 2 + pick(6) }, () => {
    const [key, texts] = choices[pick(choices.length)];
    return [key, pick(4) || key.endsWith('geojson') ? texts[pick(texts.length)] : undefined];
  });
}

/** More than half of them move the days' bounds. */
export const randomSettings = (pick) => (pick(2) ? CALENDARS[pick(3)] : JSON.parse(SETTINGS[pick(SETTINGS.length)]));

/** Puts some of the runs where the bounds of a day matter. */
export const nightRides = (pick) =>
  RUNS.flatMap((run) => (pick(2) ? [[`recordings/${run}.csv`, NIGHT_RECORDINGS[pick(3)]]] : []));

/** Likewise for a log. */
export const nightLog = (pick) => ['candidates/gnss/MEWA12/a.csv', LOGS[2 + pick(3)]];

/** Changes as [key, text], where no text is a deletion: every file in some order, then replacements and deletions. */
export function randomChanges(pick, hasCandidates = false) {
  const first = (hasCandidates ? WITH_CANDIDATES : CHOICES).map(([key, texts]) => [
    key,
    texts[key.startsWith('routes') && pick(4) ? 0 : pick(texts.length)],
  ]);
  const changes = [];
  while (first.length > 0) changes.push(...first.splice(pick(first.length), 1));
  changes.push(...laterChanges(pick, hasCandidates));
  // A refused map, areas or settings file keeps old results, so each is mended later, and the lake must then catch up.
  const guarded = ['settings.json', 'maps/2018-01-01/track.geojson', 'maps/2019-05-03/track.geojson'];
  for (const key of hasCandidates ? [...guarded, 'areas/all.geojson'] : guarded) {
    if (pick(3) > 0) continue;
    const at = pick(changes.length + 1);
    const mended = changes.findLast((change) => change[0] === key);
    changes.splice(at, 0, [key, REFUSED]);
    changes.splice(at + 1 + pick(changes.length - at), 0, mended);
  }
  return changes;
}

/** Damages some or all files in a part of work/, or under `prefix`. */
export function damageAtRandom(lake, pick, prefix = `work/${WORK_PARTS[pick(WORK_PARTS.length)]}`) {
  const [kinds, oneIn] = [Object.keys(DAMAGES), 1 + pick(3)];
  return damage(lake, prefix, kinds[pick(kinds.length)], () => pick(oneIn) === 0);
}
