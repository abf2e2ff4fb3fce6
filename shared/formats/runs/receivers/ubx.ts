// Reads a u-blox log. It is gone through twice: to see which messages it has, and to read the best of them.
import { InputError } from '../../../base/errors.ts';
import { countOf, formatCount } from '../../../base/wording.ts';
import type { InputFile } from '../../files/input-file.ts';
import { byteChunks } from '../../files/text.ts';
import type { Table, TableSpec } from '../../tables/fields.ts';
import { readNmea } from './nmea.ts';
import { definedClock, scaleWarnings, settingFor, settingName, tableOf } from './point-log.ts';
import { busiestOf, leftOutWarning, wantedSource } from './sources.ts';
import { type UbxChoice, UbxEpochs } from './ubx-epochs.ts';
import {
  ATTITUDE_MESSAGES,
  attitudeIn,
  RATE_MESSAGES,
  SOLUTION_MESSAGES,
  UbxSplitter,
  wheelReadingIn,
} from './ubx-messages.ts';

/** The source that stands for the sentences between the messages. */
export const NMEA = 'NMEA';

/** UBX has more digits and more channels. So the NMEA beside it is read only if it has this multiple of its epochs. */
const NMEA_ADVANTAGE = 2;

/** Messages that are not read are missed if there are more of them than this multiple of those that are, plus one. */
const MISSED_RATIO = 1.1;

/** The time of a sentence with a position. */
const NMEA_EPOCH =
  /\$[A-Z]{2}(?:GGA|GNS|RMC),(\d{6}[\d.]{0,8}),(?:A,)?\d|\$[A-Z]{2}GLL,[\d.,NSEW]{8,40},(\d{6}[\d.]{0,8}),A/g;
const LONGEST_NMEA_EPOCH = 80; // characters

/** What ESF-MEAS may hold, counted as if they were messages. */
const [WHEEL_SPEED, WHEEL_TICKS] = ['ESF-MEAS wheel speed', 'ESF-MEAS wheel ticks'];

/** The only message without a position that is not read. It has a heading if the receiver has two antennas. */
const BASELINE = 'NAV-RELPOSNED';

interface Census {
  /** By name, the whole messages, and the epochs in NMEA. */
  counts: Map<string, number>;
  /** By name, the messages in which some angle is valid. */
  attitudes: Map<string, number>;
}

/** `head` is the start of the file, as text. */
export async function readUbx(file: InputFile, spec: TableSpec, head: string): Promise<Table> {
  const census = await censusOf(file);
  const { counts } = census;
  const sources = some(counts, [...SOLUTION_MESSAGES, NMEA]);
  if (sources.size === 0) throw noSolution(file.name, counts);
  const given = settingFor(file.name, spec.receiver?.source);
  const namesTalker = counts.has(NMEA) && given?.length === 2;
  const source = namesTalker ? NMEA : (wantedSource(file.name, spec, sources) ?? bestSource(counts));
  const choice = source === NMEA ? undefined : choiceOf(source, census, spec);
  const table = choice
    ? await readMessages(file, spec, choice)
    : await readNmea(file, { ...spec, receiver: namesTalker ? spec.receiver : undefined }, head);

  const unread = new Map([...counts].filter(([name]) => name !== source && !isRead(name, choice)));
  const notes = unread.size > 0 ? [`not read: ${listed(unread)}`] : [];
  const losses = lossWarnings(file.name, spec, source, unread, census, given !== undefined);
  return { ...table, notes: [...(table.notes ?? []), ...notes], warnings: [...table.warnings, ...losses] };
}

/** Those of the names that were counted, in the order of `names`. */
function some(counts: Map<string, number>, names: string[]): Map<string, number> {
  return new Map(names.flatMap((name) => (counts.has(name) ? [[name, counts.get(name) ?? 0]] : [])));
}

const listed = (counts: Map<string, number>): string =>
  [...counts].map(([name, count]) => `${name} (${formatCount(count)})`).join(', ');

async function censusOf(file: InputFile): Promise<Census> {
  const census: Census = { counts: new Map(), attitudes: new Map() };
  const count = (name: string, counts = census.counts): unknown => counts.set(name, (counts.get(name) ?? 0) + 1);
  const splitter = new UbxSplitter();
  let [text, lastTime] = ['', ''];
  for await (const chunk of byteChunks(file)) {
    for (const { name, payload } of splitter.split(chunk)) {
      if (!payload) continue;
      const wheel = name === 'ESF-MEAS' ? wheelReadingIn(payload) : undefined;
      if (wheel?.speed !== undefined) count(WHEEL_SPEED);
      if (wheel?.ticks) count(WHEEL_TICKS);
      if (name !== 'ESF-MEAS') count(name);
      if (!ATTITUDE_MESSAGES.includes(name)) continue;
      const { roll, pitch, yaw } = attitudeIn(name, payload);
      if ([roll, pitch, yaw].some(Number.isFinite)) count(name, census.attitudes);
    }
    text += chunk.toString('latin1');
    let end = text.length - LONGEST_NMEA_EPOCH;
    for (const match of text.matchAll(NMEA_EPOCH)) {
      const time = match[1] ?? match[2];
      if (Number(time) !== Number(lastTime) || lastTime === '') count(NMEA);
      [lastTime, end] = [time, Math.max(end, match.index + 1)];
    }
    text = text.slice(Math.max(0, end));
  }
  return census;
}

function bestSource(counts: Map<string, number>): string {
  const own = busiestOf(some(counts, SOLUTION_MESSAGES));
  return own && NMEA_ADVANTAGE * (counts.get(own) ?? 0) >= (counts.get(NMEA) ?? 0) ? own : NMEA;
}

function choiceOf(solution: string, { counts, attitudes }: Census, spec: TableSpec): UbxChoice {
  // A candidate's speed is that of its solution.
  const wheel = counts.has(WHEEL_SPEED) ? 'speed' : counts.has(WHEEL_TICKS) ? spec.receiver?.metresPerTick : undefined;
  return {
    solution,
    attitude: busiestOf(some(attitudes, ATTITUDE_MESSAGES)),
    rate: busiestOf(some(counts, RATE_MESSAGES)),
    wheel: spec.takesGnssSpeed ? undefined : wheel,
  };
}

function isRead(name: string, choice: UbxChoice | undefined): boolean {
  const wheel = choice?.wheel && (choice.wheel === 'speed' ? WHEEL_SPEED : WHEEL_TICKS);
  return [choice?.attitude, choice?.rate, wheel].includes(name);
}

async function readMessages(file: InputFile, spec: TableSpec, choice: UbxChoice): Promise<Table> {
  const { solution, attitude, rate, wheel } = choice;
  const epochs = new UbxEpochs(file.name, choice, spec.mostRows);
  const splitter = new UbxSplitter();
  let damaged = 0;
  const take = (bytes: Buffer, isLast: boolean): void => {
    for (const { name, payload } of splitter.split(bytes, isLast)) {
      if (payload) epochs.add(name, payload);
      else if ([solution, attitude, rate, wheel && 'ESF-MEAS'].includes(name)) damaged++;
    }
  };
  for await (const chunk of byteChunks(file)) take(chunk, false);
  take(Buffer.alloc(0), true);

  const sources = {
    timestamp: `${solution} time`,
    latitude: `${solution} lat`,
    longitude: `${solution} lon`,
    height: `${solution} height`,
    speed: wheel ? (wheel === 'speed' ? WHEEL_SPEED : WHEEL_TICKS) : `${solution} gSpeed`,
    fix_kind: `${solution} fix type and flags`,
    ...(attitude && { roll: `${attitude} roll`, pitch: `${attitude} pitch`, yaw: `${attitude} heading` }),
    ...(rate && { yaw_rate: `${rate} zAngRate` }),
  };
  const times = definedClock(file.name, spec, 'UBX', 'utc');
  const warnings = scaleWarnings(file.name, times, 'UBX');
  if (damaged > 0)
    warnings.push(`${file.name}: ${countOf(damaged, 'message')} left out, cut off or with a wrong checksum.`);
  const hasWheelSpeed = wheel !== undefined;
  return tableOf({ format: 'UBX', columns: epochs.finish(), sources, hasWheelSpeed, times, warnings }, spec);
}

/** For what is not read and would have added something: more epochs, or a further channel. */
function lossWarnings(
  fileName: string,
  spec: TableSpec,
  source: string,
  unread: Map<string, number>,
  { counts, attitudes }: Census,
  isChosenByUser: boolean,
): string[] {
  const least = MISSED_RATIO * (counts.get(source) ?? 0) + 1;
  const channels = [...attitudes.keys(), ...RATE_MESSAGES, WHEEL_SPEED, WHEEL_TICKS];
  const noPositions = ['NAV-ATT', 'HNR-ATT', ...RATE_MESSAGES, WHEEL_SPEED, WHEEL_TICKS, BASELINE];
  const richer = [...unread].filter(([name, count]) => count > least && !noPositions.includes(name));
  const isSource = ([name]: [string, number]): boolean => name === NMEA || SOLUTION_MESSAGES.includes(name);
  const [choosable, others] = [richer.filter(isSource), richer.filter((entry) => !isSource(entry))];
  const warnings: string[] = [];
  if (choosable.length > 0 && !isChosenByUser)
    warnings.push(leftOutWarning(fileName, spec, source, new Map(choosable)));
  if (others.length > 0) {
    warnings.push(
      `${fileName}: it has more positions in ${listed(new Map(others))}, which railtruth does not read. Have the receiver send NAV-PVT as often.`,
    );
  }
  // The other channels are of no use to a candidate.
  if (spec.takesGnssSpeed) return warnings;
  const lost = some(unread, channels);
  if (source === NMEA && lost.size > 0) {
    warnings.push(
      `${fileName}: its positions are read from NMEA, so ${listed(lost)} cannot be used. Have the receiver send NAV-PVT or NAV-PVAT for every epoch.`,
    );
  } else if (unread.has(WHEEL_TICKS) && !counts.has(WHEEL_SPEED)) {
    warnings.push(
      `${fileName}: ESF-MEAS has a wheel's ticks, but not their length, so they are not read. Set ${settingName(spec, 'metresPerTick')}.`,
    );
  }
  return warnings;
}

function noSolution(fileName: string, counts: Map<string, number>): InputError {
  const others = counts.size > 0 ? ` It has ${listed(counts)}, from which no position is read.` : '';
  const orProcess = counts.size > 0 ? '' : ', or process its raw observations with RTKLIB and use the .pos file';
  return new InputError(
    fileName,
    `It is a u-blox UBX log with no whole NAV-PVT, NAV-PVAT or HNR-PVT message.${others} Have the receiver send one of these or NMEA${orProcess}.`,
  );
}
