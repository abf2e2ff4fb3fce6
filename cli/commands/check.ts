import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError, refusalOf, UserError } from '../../shared/base/errors.ts';
import { describeMapFile, describePassages, describeRecording, describeRoute } from '../../shared/formats/describe.ts';
import { headOf } from '../../shared/formats/files/byte-reader.ts';
import type { InputFile } from '../../shared/formats/files/input-file.ts';
import { readSettings } from '../../shared/formats/files/settings.ts';
import { readMapFile } from '../../shared/formats/maps/map-file.ts';
import { recogniseMap } from '../../shared/formats/maps/recognise.ts';
import { isSidecar } from '../../shared/formats/maps/shapefile/sidecars.ts';
import { readPassages } from '../../shared/formats/runs/passages.ts';
import { isGpsd, isGpx } from '../../shared/formats/runs/receivers/signatures.ts';
import { readRecording, recordingOptionsOf } from '../../shared/formats/runs/recording.ts';
import { readRoute } from '../../shared/formats/runs/route.ts';
import { isWorkbook } from '../../shared/formats/tables/table.ts';
import { groupMapFiles } from '../../shared/lake/find-uploads.ts';
import { logName } from '../../shared/lake/layout.ts';
import { countOf } from '../../shared/base/wording.ts';
import { inputFile } from '../../shared/lake/object-store.ts';
import { DEFAULT_SETTINGS, type Settings, vehicleSettings } from '../../shared/model/settings.ts';
import { classifyUpload, LOGS_PREFIX, withoutSuperseded } from '../../shared/model/uploads.ts';
import { loadSettings } from '../../shared/pipeline/settings-file.ts';
import { readStatus } from '../../shared/pipeline/status/lake-status.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { withScratchFolder } from '../../shared/runtime/local/interruption.ts';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { UploadsFolder } from '../../shared/runtime/local/uploads-folder.ts';
import { localFile, sidecarPaths } from '../../shared/runtime/local/local-file.ts';
import { note, print } from '../support/terminal.ts';

const KINDS = ['recording', 'route', 'map', 'passages', 'settings'] as const;
type Kind = (typeof KINDS)[number];

interface Options {
  settings?: string;
  vehicle?: string;
  as?: Kind;
}

export function register(program: Command): void {
  program
    .command('check')
    .description('show how a file or an uploads folder would be read; changes nothing')
    .argument('<file or uploads>')
    .option('--settings <file>', 'for a file: the settings (default: those of the uploads that it lies in)')
    .option('--vehicle <name>', 'for a file: whose settings apply (default: its folder, or the only vehicle listed)')
    .addOption(
      new Option('--as <kind>', 'for a file: what it is, if neither its place nor its header tells').choices(KINDS),
    )
    .action((path: string, options: Options) => {
      if (!existsSync(path)) throw new UserError(`${path} does not exist. Check the path.`);
      return statSync(path).isDirectory() ? checkFolder(path) : checkFile(path, options);
    });
}

async function checkFile(path: string, options: Options): Promise<void> {
  const file = await localFile(path);
  // Within the uploads, the last three parts of a path tell what a file is: recordings/<vehicle>/<run>.csv.
  const upload = classifyUpload(resolve(path).split(/[\\/]/).slice(-3).join('/'));
  const placedKind = KINDS.find((kind) => kind === upload.kind);
  const settings = options.settings
    ? await readSettings(await localFile(options.settings))
    : placedKind
      ? await loadSettings(new FolderStore(resolve(path, '../../..')))
      : DEFAULT_SETTINGS;
  const listed = Object.keys(settings.vehicles);
  const vehicle = options.vehicle ?? ('vehicle' in upload ? upload.vehicle : listed.length === 1 ? listed[0] : '');

  const known = options.as ?? placedKind;
  const refusals: InputError[] = [];
  for (const kind of known ? [known] : await possibleKinds(file)) {
    const reading = await describe(kind, file, settings, vehicle).catch(refusalOf);
    if (!(reading instanceof InputError)) {
      show(file, kind, reading.lines);
      return reading.warnings.forEach((warning) => note(`warning: ${warning}`));
    }
    if (!reading.message.includes('has no column for')) throw reading;
    refusals.push(reading);
  }
  throw refusals[0];
}

/** The kinds to try, in order, for a file outside the uploads. The first reader that finds its columns wins. */
async function possibleKinds(file: InputFile): Promise<Kind[]> {
  if (/settings.*\.json$/i.test(file.name)) return ['settings'];
  if (isWorkbook(file.name)) return ['map', 'passages', 'route'];
  const head = (await headOf(file, 4096)).toString();
  const isMap = !isGpx(head) && !isGpsd(head) && (await recogniseMap(file)) !== undefined;
  return isMap ? ['map'] : ['recording', 'map', 'passages', 'route'];
}

async function checkFolder(folder: string): Promise<void> {
  const uploads = new UploadsFolder(folder);
  const settings = await loadSettings(uploads);
  // A trial in a scratch lake finds exactly what the pipeline would refuse or warn of.
  await withScratchFolder(async (scratch) => {
    const readings = new Map<string, string[]>();
    await runLocally(folder, scratch, { onRead: (key, lines) => readings.set(key, lines) });
    await showUploads(uploads, settings, readings);
    const { runs, logs, refusals, warnings } = await readStatus(new FolderStore(scratch), uploads);
    for (const log of logs) {
      const name = LOGS_PREFIX + logName(log);
      if (log.status === 'refused') refusals.push(log.reason ?? '');
      else
        print(
          log.status === 'waiting'
            ? `${name} would wait for ${log.reason}.`
            : `${name}: log\n  ${countOf(log.samples, 'sample')} evaluated`,
        );
      warnings.push(...log.warnings.map((warning) => `${name}: ${warning}`));
    }
    for (const { vehicle, run, status, reason, warnings: own } of runs) {
      if (status === 'refused') refusals.push(reason ?? '');
      if (status === 'waiting') print(`${vehicle}/${run} would wait for ${reason}.`);
      warnings.push(...own.map((warning) => `${vehicle}/${run}: ${warning}`));
    }
    const versions = groupMapFiles(await uploads.list('maps/'));
    for (const day of Object.keys(settings.mapOffset ?? {}).filter((day) => !versions.has(day)))
      warnings.push(`mapOffset names ${day}, but there is no map in maps/${day}/. Use the day of the map’s folder.`);
    for (const warning of warnings) note(`warning: ${warning}`);
    for (const refusal of refusals) note(`refused: ${refusal}`);
    if (refusals.length > 0) process.exitCode = 1;
  });
}

/** The maps come first. A run's file that the trial did not get to, such as a route with no recording, is read now. */
async function showUploads(uploads: UploadsFolder, settings: Settings, readings: Map<string, string[]>): Promise<void> {
  for (const [name, lines] of readings) if (classifyUpload(name).kind === 'map') show({ name }, 'map', lines);
  for (const object of withoutSuperseded(await uploads.list(''))) {
    const upload = classifyUpload(object.key);
    if (upload.kind === 'stray' || upload.kind === 'misplaced' || upload.kind === 'map') continue;
    // The trial's status tells of these.
    if (upload.kind === 'log' || upload.kind === 'areas') continue;
    const file = inputFile(uploads, object);
    const lines = readings.get(object.key);
    const vehicle = 'vehicle' in upload ? upload.vehicle : '';
    const reading = lines ? { lines } : await describe(upload.kind, file, settings, vehicle).catch(refusalOf);
    if (!(reading instanceof InputError)) show(file, upload.kind, reading.lines);
  }
}

function show(file: { name: string }, kind: Kind, lines: string[]): void {
  print([`${file.name}: ${kind}`, ...lines].join('\n  '));
}

async function describe(
  kind: Kind,
  file: InputFile,
  settings: Settings,
  vehicle: string,
): Promise<{ lines: string[]; warnings: string[] }> {
  const options = recordingOptionsOf(vehicleSettings(settings, vehicle));
  switch (kind) {
    case 'recording': {
      const read = await readRecording(file, options);
      return { lines: describeRecording(read), warnings: read.warnings };
    }
    case 'map': {
      if (isSidecar(file.name)) return { lines: ['part of a Shapefile: check its .shp'], warnings: [] };
      const content = await readMapFile(file, settings, await Promise.all(sidecarPaths(file.name).map(localFile)));
      return { lines: describeMapFile(content), warnings: content.warnings };
    }
    case 'route': {
      const read = await readRoute(file, settings.routes);
      return { lines: describeRoute(read), warnings: read.warnings };
    }
    case 'passages': {
      const read = await readPassages(file, options);
      return { lines: describePassages(read), warnings: read.warnings };
    }
    case 'settings':
      return { lines: [JSON.stringify(await readSettings(file))], warnings: [] };
  }
}
