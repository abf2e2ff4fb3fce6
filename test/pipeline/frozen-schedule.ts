// A random history of a lake: it is filled, frozen, changed, given other uploads, damaged, and at last thawed.
import assert from 'node:assert/strict';
import { listTables } from '../../shared/lake/listing.ts';
import { readOwnTable } from '../../shared/lake/table-files.ts';
import { TRUTH_TABLES } from '../../shared/model/tables.ts';
import { readPublished } from '../../shared/pipeline/published.ts';
import { damageAtRandom, laterChanges, nightLog, nightRides, randomChanges, randomSettings } from './chaos-changes.ts';
import { cleanTables, finalFiles, memoryStore } from './chaos-schedule.ts';

const HOUR_US = 3600e6;

/** Hours from midnight UTC to the start of a day in May, under each calendar that the changes use. */
const startHour = ({ timeZone = 'Europe/Zurich', dayStartsAt = '00:00' }) =>
  parseInt(dayStartsAt) - { UTC: 0, 'Europe/Zurich': 2, 'Europe/Moscow': 3 }[timeZone];
const ANY_START = [-3, 6];

const isInDay = (time, day, [earliest, latest]) =>
  time >= 1000 * Date.parse(day) + earliest * HOUR_US && time < 1000 * Date.parse(day) + (24 + latest) * HOUR_US;

async function samplesIn(lake) {
  const samples = [];
  for (const { table, vehicle, day } of (await listTables(lake)).files) {
    const columns = table === 'points' && (await readOwnTable(lake, table, { vehicle, day }, ['epoch_us']));
    for (const time of columns?.epoch_us ?? [])
      samples.push({ vehicle, day, time: Number(time), id: `${vehicle} ${time}` });
  }
  return samples;
}

async function candidateSamplesIn(lake) {
  const ids = [];
  for (const { table, vehicle, day } of (await listTables(lake)).files) {
    const columns =
      table === 'candidate_errors' && (await readOwnTable(lake, table, { vehicle, day }, ['system', 'epoch_us']));
    if (columns) ids.push(...columns.epoch_us.map((time, i) => `${vehicle} ${columns.system[i]} ${time}`));
  }
  return ids;
}

async function bytesOf(lake, isChosen = () => true) {
  const files = (await listTables(lake)).files.filter(isChosen);
  return new Map(
    await Promise.all(files.map(async ({ key }) => [key, Buffer.from(await lake.read(key)).toString('base64')])),
  );
}

/** `clean` is a new lake of the present uploads, and `frozen` has the bytes that must have stayed. */
async function checkFrozenLake(lake, clean, { frozen, frozenBefore, exactDays, ownStart, mayBeStuck }) {
  const { days: allDays } = await readPublished(lake, { depth: 'all' });
  const days = allDays.filter((own) => !(mayBeStuck(own) && (own.isChanging || own.faults.length > 0)));
  assert.deepEqual(
    days.flatMap(({ faults }) => faults),
    [],
    'all damage is mended',
  );
  assert.deepEqual(
    days.filter(({ isChanging }) => isChanging),
    [],
    'no day is half written',
  );
  assert.deepEqual(await bytesOf(lake, ({ key }) => frozen.has(key)), frozen, 'frozen tables stay');

  const samples = await samplesIn(lake);
  const ids = new Set(samples.map(({ id }) => id));
  assert.equal(ids.size, samples.length, 'no sample is there twice');
  const evaluated = await candidateSamplesIn(lake);
  assert.equal(new Set(evaluated).size, evaluated.length, 'no sample of a candidate is there twice');
  for (const { vehicle, day, runs = [] } of days) {
    const points = samples.filter((sample) => sample.vehicle === vehicle && sample.day === day).length;
    assert.equal(
      runs.reduce((sum, run) => sum + run.points, 0),
      points,
      'the small tables count the points',
    );
  }
  const uploaded = await samplesIn(clean);
  const isInFrozenDay = ({ vehicle, time }) =>
    allDays.some((own) => {
      const isExact = exactDays.has(`${vehicle} ${own.day}`);
      return (
        own.vehicle === vehicle &&
        own.day < frozenBefore &&
        isInDay(time, own.day, isExact ? [ownStart, ownStart] : ANY_START)
      );
    });
  assert.deepEqual(
    uploaded.filter((sample) => !ids.has(sample.id) && !isInFrozenDay(sample)),
    [],
    'no sample is lost',
  );
  const uploadedIds = new Set(uploaded.map(({ id }) => id));
  assert.deepEqual(
    samples.filter(({ id, day }) => day >= frozenBefore && !uploadedIds.has(id)),
    [],
    'open days mirror the uploads',
  );
}

/**
 * `site` is a stack or a local lake. `site.change(changes, afterChange)` ends with all work done, whatever faults it
 * meets. Returns what the history covered, so that a test can tell that it was no empty one.
 */
export async function playFrozenHistory(site, pick, hasCandidates = false) {
  const { lake } = site;
  const history = [];
  const change = (changes, afterChange?) => (history.push(...changes), site.change(changes, afterChange));
  const presentSettings = () => JSON.parse(new Map(history).get('settings.json') ?? '{}');
  const setting = (own) => ['settings.json', JSON.stringify(own)];
  const frozenBefore = pick(4) ? '2019-05-03' : '2019-05-04';

  // The manual advises freezing a lake that is up to date. One in four is frozen in the middle of its work.
  const isHasty = pick(4) === 0;
  await change([
    ...randomChanges(pick, hasCandidates),
    ...nightRides(pick),
    ...(hasCandidates ? [nightLog(pick)] : []),
  ]);
  const ownStart = startHour(presentSettings());
  // A later map may carry segments over.
  const frozen = await bytesOf(lake, ({ day, table }) => !isHasty && day < frozenBefore && !table.endsWith('segments'));
  const frozenDays = new Set(
    (await samplesIn(lake)).filter(({ day }) => day < frozenBefore).map(({ vehicle, day }) => `${vehicle} ${day}`),
  );
  await change([
    ...(isHasty ? laterChanges(pick, hasCandidates) : []),
    setting({ ...randomSettings(pick), frozenBefore }),
  ]);

  const [damagesTables, damagesWork] = [pick(2) === 0, pick(4) === 0];
  const spoil = async () => {
    if (damagesTables && pick(4) === 0)
      await damageAtRandom(lake, pick, `tables/${TRUTH_TABLES[pick(TRUTH_TABLES.length)]}/`);
    if (damagesTables && !damagesWork && pick(20) === 0) await lake.write('lake.json', Buffer.alloc(0));
    else if (damagesWork && pick(4) === 0) await damageAtRandom(lake, pick);
  };
  await change(laterChanges(pick, hasCandidates), spoil);
  const isSwapped = pick(3) === 0;
  if (isSwapped) await site.swapUploads(finalFiles(history), () => bytesOf(lake));
  await change(laterChanges(pick, hasCandidates), spoil);
  await site.reprocess();

  const clean = memoryStore();
  await cleanTables(finalFiles([...history, setting({ ...presentSettings(), frozenBefore: null })]), clean);
  // A day's time is known exactly if the day was frozen as advised, and the lake still knows its calendar.
  const exactDays = isHasty || damagesWork ? new Set() : frozenDays;
  // A day that loses its samples as it is being frozen, to damage or to a deletion, cannot be mended. It is reported.
  const mayBeStuck = ({ vehicle, day }) =>
    day < frozenBefore &&
    (isHasty ? damagesWork || damagesTables : damagesWork && !frozenDays.has(`${vehicle} ${day}`));
  // A frozen table whose samples in work/ are damaged too cannot be mended, until its day is thawed.
  if (!(damagesTables && damagesWork))
    await checkFrozenLake(lake, clean, { frozen, frozenBefore, exactDays, ownStart, mayBeStuck });

  await change([setting({ ...presentSettings(), frozenBefore: null })]);
  await site.reprocess();
  // A day whose files are all unreadable, and which has no state left, cannot be told from a user's own files.
  const foreign = damagesTables && damagesWork ? (await readPublished(lake)).foreignKeys : [];
  assert.deepEqual(
    await bytesOf(lake, ({ key }) => !foreign.includes(key)),
    await bytesOf(clean),
    'thawed, the tables are those of a clean run',
  );
  return {
    hasFrozenDays: frozen.size > 0,
    hasFrozenCandidates: [...frozen.keys()].some((key) => key.startsWith('tables/candidate_')),
    isSwapped,
    damagesTables,
    hasMovedDays: startHour(presentSettings()) !== ownStart,
  };
}
