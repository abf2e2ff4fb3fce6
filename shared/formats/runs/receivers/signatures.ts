// Tells the formats of logs apart by their first bytes.
import { isBinary } from '../../files/text.ts';

export const SBET_RECORD = 17 * 8; // bytes

/** Where each double stands in a record. */
export const SBET_FIELDS = {
  time: 0,
  latitude: 1,
  longitude: 2,
  altitude: 3,
  xVelocity: 4,
  yVelocity: 5,
  roll: 7,
  pitch: 8,
  heading: 9,
  wander: 10,
  zRate: 16,
};

/** The largest sizes that make sense: two weeks (s), 100 km, and a little over one turn or two (rad). */
const SBET_LIMITS = { time: 2 * 604_800, altitude: 1e5, tilt: 7, heading: 13 };

/**
 * Text that is read as doubles gives tiny or huge numbers.
 * So a place (rad) and a step in time (s) must exceed these.
 */
const SBET_LEAST = { place: 1e-6, step: 1e-5 };

const SBET_RECORDS_TRIED = 20;

/** Whether a record has a time of week, a place on Earth and an attitude. */
export function isSbetRecord(bytes: Buffer, at: number): boolean {
  const size = (field: number): number => Math.abs(bytes.readDoubleLE(at + 8 * field));
  const { time, latitude, longitude, altitude, roll, pitch, heading, wander } = SBET_FIELDS;
  return (
    size(time) < SBET_LIMITS.time &&
    size(latitude) <= Math.PI / 2 &&
    size(longitude) <= 2 * Math.PI &&
    size(latitude) + size(longitude) > SBET_LEAST.place &&
    size(altitude) < SBET_LIMITS.altitude &&
    Math.max(size(roll), size(pitch)) < SBET_LIMITS.tilt &&
    Math.max(size(heading), size(wander)) < SBET_LIMITS.heading
  );
}

/** SBET has no mark, so most of its first records must make sense, and follow one another. */
export function isSbet(head: Buffer): boolean {
  const count = Math.min(Math.floor(head.length / SBET_RECORD), SBET_RECORDS_TRIED);
  let fitting = 0;
  for (let i = 0; i < count; i++) {
    const at = i * SBET_RECORD;
    const step = i === 0 ? 0 : head.readDoubleLE(at) - head.readDoubleLE(at - SBET_RECORD);
    if (isSbetRecord(head, at) && (i === 0 || Math.abs(step) > SBET_LEAST.step)) fitting++;
  }
  return fitting > count / 2 && isBinary(head.toString('latin1', 0, count * SBET_RECORD));
}

export const isGpx = (head: string): boolean => /^\s*<[^]{0,4000}?(?<=[<:])gpx[\s>]/.test(head);

/** A line that is one of gpsd's reports, perhaps after the logger's time. */
export const isGpsd = (head: string): boolean =>
  head.includes('"class"') &&
  /^[\w :.+-]{0,60}\{[^{\n]{0,1000}?"class"\s*:\s*"(VERSION|DEVICES|WATCH|TPV|SKY|ATT)"/m.test(head);

/** RTKLIB's line of column names. It gives the time scale, the first coordinate, and the separator after that. */
export const RTKLIB_HEADER =
  /^ *%[ \t]*(GPST|UTC|JST)[ \t,;]+(latitude\((?:deg|d'")\)|x-ecef\(m\)|e-baseline\(m\))([ \t,;])/m;

/** Its rows in degrees, up to the six deviations. Streams and some settings leave the header out. */
export const RTKLIB_ROW =
  /^ *(?:\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d|\d{4} +\d{1,6})(?:\.\d+)?(?: +-?\d{1,3}\.\d{9}){2} +-?\d+\.\d{4} +\d +\d+(?: +-?\d+\.\d{4}){6} /;

const EXPORT = 'export time, position and attitude as CSV';
const PROCESS =
  "It holds raw observations, and no positions. Process it with RTKLIB's rnx2rtkp, and use the .pos file.";
const NO_LOG = 'Take it out of the recordings.';

/** `mark` is sought in the first bytes, read as Latin-1. */
const UNREAD_FORMATS: { name: string; mark: RegExp; remedy: string }[] = [
  {
    name: 'a ROS bag',
    mark: /^#ROSBAG V/,
    remedy: 'Export its navigation topic as CSV, with "rostopic echo -b <bag> -p <topic>".',
  },
  { name: 'an MCAP file, such as a ROS 2 bag', mark: /^\x89MCAP/, remedy: `With Foxglove or PlotJuggler, ${EXPORT}.` },
  {
    name: 'an SQLite database, such as a ROS 2 bag',
    mark: /^SQLite format 3/,
    remedy: `With the program that wrote it, or PlotJuggler, ${EXPORT}.`,
  },
  { name: 'RINEX', mark: /^.{60}(C?RINEX VERS(ION| {2}) \/ TYPE)/, remedy: PROCESS },
  {
    name: 'a NovAtel binary log',
    mark: /\xaaD[\cR\cS][^]{8,2000}\xaaD[\cR\cS]|^\xaaD[\cR\cS]/,
    remedy: `With NovAtel Convert or Inertial Explorer, ${EXPORT} or SBET.`,
  },
  {
    name: 'a NovAtel ASCII log',
    mark: /^[#%](BESTPOS|BESTGNSSPOS|INSPVA[SX]?|RANGE(CMP)?|RAWIMUS?X?)A,/m,
    remedy: `With NovAtel Convert or Inertial Explorer, ${EXPORT} or SBET.`,
  },
  {
    name: 'a Septentrio SBF log',
    mark: /\$@[^]{5}\0[^]{0,4000}\$@[^]{5}\0/,
    remedy: 'Convert it to NMEA with the SBF Converter of RxTools.',
  },
  {
    name: 'a raw Applanix POS log',
    mark: /\$(GRP|MSG)[^]\0/,
    remedy: 'Process it with POSPac, and use the SBET file.',
  },
  { name: 'an OxTS NCOM log', mark: /^[^]{0,71}(\xe7[^]{71}){5}/, remedy: `With NAVsolve, ${EXPORT}.` },
  { name: 'an RTCM 3 stream', mark: /^\xd3[\0-\cC][^]{4,1027}\xd3[\0-\cC]/, remedy: PROCESS },
  { name: 'an ASAM MDF file', mark: /^(MDF {5}|UnFinMF )/, remedy: `With asammdf, ${EXPORT}.` },
  {
    name: 'a MATLAB or HDF5 file',
    mark: /^(MATLAB \d\.\d MAT-file|\x89HDF)/,
    remedy: `With MATLAB or Python, ${EXPORT}.`,
  },
  { name: 'a PX4 ULog', mark: /^ULog\cA/, remedy: 'Convert it with ulog2csv.' },
  { name: 'a Garmin FIT file', mark: /^[\f\cN][^]{7}\.FIT/, remedy: 'Convert it to GPX with GPSBabel.' },
  { name: 'KML', mark: /^\s*<[^]{0,1000}(?<=<)kml[\s>]/, remedy: 'Convert it to GPX with GPSBabel.' },
  {
    name: 'NMEA 0183 with its fields quoted or respaced',
    mark: /^"?\$[A-Z]{2}(GGA|RMC)("|[;\t]|, )/m,
    remedy: 'Use the log as the receiver wrote it, not as a spreadsheet saves it.',
  },
  { name: 'a ZIP archive or an Office file', mark: /^PK\cC\cD/, remedy: 'Unpack the log, or save it as CSV.' },
  { name: 'a PDF document', mark: /^%PDF-/, remedy: NO_LOG },
  { name: 'a picture', mark: /^(\x89PNG|\xff\xd8\xff)/, remedy: NO_LOG },
];

function unreadFormatOf(head: string): (typeof UNREAD_FORMATS)[number] | undefined {
  const start = head.slice(0, 1 << 14);
  return UNREAD_FORMATS.find(({ mark }) => mark.test(start));
}

/** Cause and remedy, if it is a format that is known and not read. */
export function unreadFormatIn(head: string): string | undefined {
  const known = unreadFormatOf(head);
  return known && `It is ${known.name}, which railtruth does not read. ${known.remedy}`;
}

/** Whether it is such a format, and one that may hold a log. */
export const isUnreadLog = (head: string): boolean => (unreadFormatOf(head)?.remedy ?? NO_LOG) !== NO_LOG;
