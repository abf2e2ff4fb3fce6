import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  paginateListObjectsV2,
  PutObjectCommand,
  type S3Client,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { compareText } from '../../base/text-order.ts';
import { ArchivedError, ObjectChangedError, type ObjectStore, type StoredObject } from '../../lake/object-store.ts';

/** A bucket as an object store. An object's version is its ETag. */
export class S3Store implements ObjectStore {
  private readonly client: S3Client;
  readonly bucket: string;

  constructor(client: S3Client, bucket: string) {
    this.client = client;
    this.bucket = bucket;
  }

  async list(prefix: string): Promise<StoredObject[]> {
    const objects: StoredObject[] = [];
    for await (const page of this.pages(prefix)) objects.push(...page);
    // S3 orders by UTF-8 bytes, and a folder by UTF-16 code units.
    return objects.sort((a, b) => compareText(a.key, b.key));
  }

  async *pages(prefix: string, after?: string): AsyncIterable<StoredObject[]> {
    const request = { Bucket: this.bucket, Prefix: prefix, StartAfter: after };
    for await (const { Contents = [] } of paginateListObjectsV2({ client: this.client }, request)) {
      // The S3 console makes an empty object for each "folder".
      yield Contents.flatMap(({ Key: key, Size: size = 0, ETag: version = '' }) =>
        key && !key.endsWith('/') ? { key, size, version } : [],
      );
    }
  }

  async folders(prefix: string): Promise<string[]> {
    const folders: string[] = [];
    const request = { Bucket: this.bucket, Prefix: prefix, Delimiter: '/' };
    for await (const { CommonPrefixes = [] } of paginateListObjectsV2({ client: this.client }, request))
      folders.push(...CommonPrefixes.flatMap(({ Prefix }) => Prefix ?? []));
    return folders;
  }

  async head(key: string): Promise<StoredObject | undefined> {
    const found = await this.client.send(new HeadObjectCommand(this.at(key))).catch(ignoring('NotFound'));
    return found && { key, size: found.ContentLength ?? 0, version: found.ETag ?? '' };
  }

  async read(key: string): Promise<Uint8Array | undefined> {
    const found = await this.client.send(new GetObjectCommand(this.at(key))).catch(ignoring('NoSuchKey'));
    return found?.Body?.transformToByteArray();
  }

  async *stream({ key, version }: StoredObject): AsyncIterable<Uint8Array> {
    const found = await this.client
      .send(new GetObjectCommand({ ...this.at(key), IfMatch: version }))
      .catch((error: Error) => {
        if (error.name === 'InvalidObjectState') throw new ArchivedError(key);
        return ignoring('NoSuchKey', 'PreconditionFailed')(error);
      });
    if (!found) throw new ObjectChangedError(key);
    yield* found.Body as Readable;
  }

  async write(key: string, body: Uint8Array | AsyncIterable<Uint8Array>): Promise<void> {
    if (ArrayBuffer.isView(body)) await this.client.send(new PutObjectCommand({ ...this.at(key), Body: body }));
    else await new Upload({ client: this.client, params: { ...this.at(key), Body: Readable.from(body) } }).done();
  }

  /** Copies an object from another store, unless the bucket has the same bytes. Tells whether it did. */
  async copyFrom(source: ObjectStore, object: StoredObject): Promise<boolean> {
    // An ETag is the content's MD5 only for a small object without a KMS key, so ours carry a digest of their own.
    const hashes = [createHash('sha256'), createHash('md5')];
    for await (const chunk of source.stream(object)) for (const hash of hashes) hash.update(chunk);
    const [sha256, md5] = hashes.map((hash) => hash.digest('hex'));
    // Whoever may only write is refused here, and sends the file again.
    const present = await this.client.send(new HeadObjectCommand(this.at(object.key))).catch(() => undefined);
    if (present?.Metadata?.sha256 === sha256 || present?.ETag === `"${md5}"`) return false;
    const params = { ...this.at(object.key), Body: Readable.from(source.stream(object)), Metadata: { sha256 } };
    await new Upload({ client: this.client, params }).done();
    return true;
  }

  async delete(key: string): Promise<void> {
    await this.client.send(new DeleteObjectCommand(this.at(key)));
  }

  private at(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: key };
  }
}

/** By name, not by status: a missing bucket is a 404 too, and must not pass for a deleted file. */
function ignoring(...names: string[]): (error: Error) => undefined {
  return (error) => {
    if (!names.includes(error.name)) throw error;
    return undefined;
  };
}
