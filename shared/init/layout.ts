// A folder of uploads as it will be once the user's files are copied into it.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { InputError, UsageError, UserError } from '../base/errors.ts';
import { compareText } from '../base/text-order.ts';
import type { InputFile } from '../formats/files/input-file.ts';
import { groupMapFiles, groupRunFiles } from '../lake/find-uploads.ts';
import type { StoredObject } from '../lake/object-store.ts';
import { splitName } from '../model/upload-names.ts';
import { classifyUpload, type RunId } from '../model/uploads.ts';
import { UploadsFolder } from '../runtime/local/uploads-folder.ts';
import { localFile } from '../runtime/local/local-file.ts';
import { writeOutput } from '../runtime/local/output-file.ts';

const DEFAULT_VEHICLE = 'train';

export interface PlannedUpload extends StoredObject {
  /** Its content. A new upload is still read from the user's original. */
  file: InputFile;
  /** Empty for a file that init has made. */
  path: string;
  /** It has yet to be copied into the folder. */
  isNew: boolean;
}

export type RunUploads = RunId & { recording: PlannedUpload } & Partial<Record<'route' | 'passages', PlannedUpload>>;

/** For comparing names. Some file systems ignore letter case, and how Unicode composes a letter. */
const foldedName = (name: string): string => name.normalize().toLowerCase();

export class Layout {
  readonly warnings: string[] = [];
  private readonly folder: string;
  private uploads: PlannedUpload[] = [];
  /** The keys of files that are in the folder, and are to go. */
  private readonly removed = new Set<string>();

  private constructor(folder: string) {
    this.folder = folder;
  }

  static async open(folder: string): Promise<Layout> {
    const layout = new Layout(folder);
    if (!existsSync(folder)) return layout;
    if (!statSync(folder).isDirectory())
      throw new UsageError(`${folder} is a file. Name the folder for the uploads first.`);
    for (const object of await new UploadsFolder(folder).list('')) {
      const path = join(folder, object.key);
      layout.uploads.push({ ...object, path, file: await localFile(path), isNew: false });
    }
    return layout;
  }

  /** A folder stands for the files in it, but for hidden ones. */
  filesAt(paths: string[]): string[] {
    const files = paths.flatMap((path) => {
      if (!existsSync(path)) throw new InputError(path, 'There is no such file. Check the path.');
      if (!statSync(path).isDirectory()) return path;
      const inside = readdirSync(path).filter((name) => !name.startsWith('.') && statSync(join(path, name)).isFile());
      if (inside.length === 0) throw new InputError(path, 'This folder has no files. Check the path.');
      return inside.sort().map((name) => join(path, name));
    });
    return [...new Set(files)];
  }

  vehicleNamed(name: string | undefined): string {
    const known = [...new Set(this.runs().map(({ vehicle }) => vehicle))];
    if (name === undefined && known.length > 1)
      throw new UsageError(`Say whose recordings these are, with --vehicle: ${known.join(', ')} or a new name.`);
    const vehicle = name ?? known[0] ?? DEFAULT_VEHICLE;
    if (vehicle !== basename(vehicle) || classifyUpload(`recordings/${vehicle}/run.csv`).kind !== 'recording')
      throw new UsageError(`"${vehicle}" cannot name a folder. Give another --vehicle.`);
    return vehicle.normalize();
  }

  runs(): RunUploads[] {
    return [...groupRunFiles(this.uploads).values()].flatMap(({ vehicle, run, files }) => {
      const [recording, route, passages] = [files.recording, files.route, files.passages].map(
        ([first]) => first as PlannedUpload | undefined,
      );
      return recording ? { vehicle, run, recording, route, passages } : [];
    });
  }

  /** By version, in order. */
  maps(): Map<string, PlannedUpload[]> {
    const maps = groupMapFiles(this.uploads.toSorted((a, b) => compareText(a.key, b.key)));
    return maps as Map<string, PlannedUpload[]>;
  }

  /** Returns the new run's name, or undefined if the vehicle has this recording already. A taken name gets a number. */
  async addRecording(path: string, vehicle: string): Promise<string | undefined> {
    const own = this.runs().filter((run) => run.vehicle === vehicle);
    const ownRecordings = own.map(({ recording }) => recording);
    if (await this.copyOf(path, ownRecordings)) {
      this.warnings.push(`${path} is among the recordings of ${vehicle} already, and is not copied again.`);
      return undefined;
    }
    for (let number = 1; ; number++) {
      const key = keyOfLog(path, `recordings/${vehicle}/`, number, 'recording');
      const upload = classifyUpload(key) as RunId;
      if (this.has(key) || own.some((other) => foldedName(other.run) === foldedName(upload.run))) continue;
      await this.add(path, key);
      return upload.run;
    }
  }

  /** Adds a system's log, unless its folder has that already. A taken name gets a number. */
  async addLog(path: string, folder: string): Promise<boolean> {
    const own = this.uploads.filter(({ key }) => key.normalize().startsWith(folder));
    if (await this.copyOf(path, own)) {
      this.warnings.push(`${path} is in ${folder} already, and is not copied again.`);
      return false;
    }
    for (let number = 1; ; number++) {
      const key = keyOfLog(path, folder, number, 'log');
      if (this.has(key)) continue;
      await this.add(path, key);
      return true;
    }
  }

  /** The one among `uploads` that has the same bytes. */
  async copyOf(path: string, uploads: PlannedUpload[]): Promise<PlannedUpload | undefined> {
    const file = await localFile(path);
    let digest: string | undefined;
    for (const upload of uploads.filter(({ size }) => size === file.size)) {
      if ((digest ??= await digestOf(file)) === (await digestOf(upload.file))) return upload;
    }
    return undefined;
  }

  has(key: string): boolean {
    const isInFolder = !this.removed.has(key) && existsSync(join(this.folder, key));
    return isInFolder || this.uploads.some((upload) => foldedName(upload.key) === foldedName(key));
  }

  /** A file that is renamed is read under its new name, since settings refer to that. */
  async add(path: string, key: string): Promise<void> {
    const file = { ...(await localFile(path)), name: basename(path) === basename(key) ? path : key };
    this.uploads.push({ key, size: file.size, version: '', path, file, isNew: true });
  }

  addText(key: string, text: string): void {
    const bytes = Buffer.from(text);
    const file = { name: key, size: bytes.length, open: (): AsyncIterable<Uint8Array> => Readable.from([bytes]) };
    this.uploads.push({ key, size: file.size, version: '', path: '', file, isNew: true });
  }

  remove(upload: PlannedUpload): void {
    if (!upload.isNew) this.removed.add(upload.key);
    this.uploads = this.uploads.filter((other) => other !== upload);
  }

  /** Returns a line for each file that is copied. Files are removed last, so that a failure leaves no less than before. */
  async copy(): Promise<string[]> {
    const added = this.uploads.filter(({ isNew }) => isNew);
    for (const { key, file } of added) {
      const target = join(this.folder, key);
      mkdirSync(dirname(target), { recursive: true });
      if (existsSync(target) && !this.removed.has(key))
        throw new UserError(`${target} has appeared meanwhile, and is left as it is. Call init again.`);
      await writeOutput(target, file.open());
    }
    for (const key of this.removed) {
      if (added.some((upload) => upload.key === key)) continue;
      const target = join(this.folder, key);
      rmSync(target, { force: true });
      if (readdirSync(dirname(target)).length === 0) rmdirSync(dirname(target));
    }
    return added.filter(({ path }) => path !== '').map(({ key, path }) => `${key} is a copy of ${path}`);
  }
}

/** The key of a user's log in a folder. From 2 on, the `number` is added to its name. */
function keyOfLog(path: string, folder: string, number: number, kind: 'recording' | 'log'): string {
  const fileName = basename(path)
    .normalize()
    .replace(/^[.~$]+/, '');
  const { stem } = splitName(fileName);
  const numbered = number === 1 ? stem : `${stem}-${number}`;
  // The pipeline passes over some names, such as a.bak. The user says that this is a log, so it then gets another.
  const key = [numbered + fileName.slice(stem.length), `${numbered}.log`, `${numbered}-run.log`]
    .map((name) => folder + name)
    .find((one) => classifyUpload(one).kind === kind);
  if (key) return key;
  throw new InputError(
    path,
    `Its name cannot name a ${kind === 'log' ? 'log' : 'run'}. Give it a shorter and plainer one.`,
  );
}

async function digestOf(file: InputFile): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of file.open()) hash.update(chunk);
  return hash.digest('hex');
}
