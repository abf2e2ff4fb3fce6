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
import { ObjectChangedError, type ObjectStore, type StoredObject } from '../../lake/object-store.ts';

/** A bucket as an object store. An object's version is its ETag. */
export class S3Store implements ObjectStore {
  private readonly client: S3Client;
  private readonly bucket: string;

  constructor(client: S3Client, bucket: string) {
    this.client = client;
    this.bucket = bucket;
  }

  async list(prefix: string): Promise<StoredObject[]> {
    const objects: StoredObject[] = [];
    for await (const page of paginateListObjectsV2({ client: this.client }, { Bucket: this.bucket, Prefix: prefix })) {
      for (const { Key, Size = 0, ETag = '' } of page.Contents ?? []) {
        // The S3 console makes an empty object for each "folder".
        if (Key && !Key.endsWith('/')) objects.push({ key: Key, size: Size, version: ETag });
      }
    }
    // S3 orders by UTF-8 bytes, and a folder by UTF-16 code units.
    return objects.sort((a, b) => compareText(a.key, b.key));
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
      .catch(ignoring('NoSuchKey', 'PreconditionFailed'));
    if (!found) throw new ObjectChangedError(key);
    yield* found.Body as Readable;
  }

  async write(key: string, body: Uint8Array | AsyncIterable<Uint8Array>): Promise<void> {
    if (ArrayBuffer.isView(body)) await this.client.send(new PutObjectCommand({ ...this.at(key), Body: body }));
    else await new Upload({ client: this.client, params: { ...this.at(key), Body: Readable.from(body) } }).done();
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
