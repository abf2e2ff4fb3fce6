import { CreateBucketCommand, ListMultipartUploadsCommand } from '@aws-sdk/client-s3';
import { CreateQueueCommand, DeleteMessageCommand, ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { ObjectChangedError } from '../../shared/lake/object-store.ts';
import { sendMessages } from '../../shared/runtime/aws/job-queues.ts';
import { S3Store } from '../../shared/runtime/aws/s3-store.ts';
import { startFakeAws } from './fake-aws.ts';

let aws, store;
beforeAll(async () => {
  aws = await startFakeAws();
  await aws.s3.send(new CreateBucketCommand({ Bucket: 'store' }));
  store = new S3Store(aws.s3, 'store');
});
afterAll(() => aws.stop());

async function textOf(object) {
  let text = '';
  for await (const chunk of store.stream(object)) text += Buffer.from(chunk).toString();
  return text;
}

describe('S3Store', () => {
  test('lists beyond 1,000 keys', async () => {
    const keys = Array.from({ length: 1003 }, (_, i) => `many/${1000 + i}`);
    await pMap(keys, (key) => store.write(key, Buffer.from('x')), { concurrency: 16 });
    expect((await store.list('many/')).map(({ key }) => key)).toEqual(keys);
  });

  test('streams only the version that was listed', async () => {
    const key = 'odd/Zürich + 100%2F & <b>.csv';
    await store.write(key, Buffer.from('old'));
    const [listed] = await store.list('odd/');
    expect(await store.head(key)).toEqual(listed);
    expect(await textOf(listed)).toBe('old');
    await store.write(key, Buffer.from('new'));
    await expect(textOf(listed)).rejects.toThrow(ObjectChangedError);
    await store.delete(key);
    await expect(textOf(listed)).rejects.toThrow(ObjectChangedError);
    expect([await store.head(key), await store.read(key)]).toEqual([undefined, undefined]);
  });

  test('does not take a missing bucket for an empty one', async () => {
    await expect(new S3Store(aws.s3, 'absent').read('key')).rejects.toMatchObject({ name: 'NoSuchBucket' });
  });

  test('writes a long body in parts, and keeps it when the next one breaks off', async () => {
    async function* body(fill, error?) {
      for (let i = 0; i < 12; i++) yield Buffer.alloc(1 << 20, fill + i);
      if (error) throw error;
    }
    await store.write('long', body(0));
    await expect(store.write('long', body(100, new ObjectChangedError('part')))).rejects.toThrow(ObjectChangedError);
    const bytes = await store.read('long');
    expect([bytes.length, bytes[0], bytes.at(-1)]).toEqual([12 << 20, 0, 11]);
    expect((await aws.s3.send(new ListMultipartUploadsCommand({ Bucket: 'store' }))).Uploads ?? []).toEqual([]);
  });
});

describe('sendMessages', () => {
  const job = (run) => ({ stage: 'preprocess', vehicle: 'Wägeli 2', run });

  test('delivers every job, equal ones too, with one group for each unit', async () => {
    const { QueueUrl } = await aws.sqs.send(
      new CreateQueueCommand({ QueueName: 'jobs.fifo', Attributes: { FifoQueue: 'true' } }),
    );
    await sendMessages(
      aws.sqs,
      { preprocess: QueueUrl },
      Array.from({ length: 23 }, (_, i) => job(`${'ü'.repeat(90)} ${i % 3}`)),
    );
    const groups = [];
    for (;;) {
      const { Messages = [] } = await aws.sqs.send(
        new ReceiveMessageCommand({ QueueUrl, MessageSystemAttributeNames: ['All'] }),
      );
      if (Messages.length === 0) break;
      groups.push(Messages[0].Attributes.MessageGroupId);
      await aws.sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle: Messages[0].ReceiptHandle }));
    }
    expect([groups.length, new Set(groups).size]).toEqual([23, 3]);
  });

  test('fails when a queue is not set, or takes only part of a batch', async () => {
    await expect(sendMessages(aws.sqs, {}, [job('a')])).rejects.toThrow('No queue is set for preprocess jobs.');
    const partial = { send: async () => ({ Failed: [{ Id: '0', Code: 'InternalError' }] }) };
    await expect(sendMessages(partial, { preprocess: 'queue' }, [job('a')])).rejects.toThrow('InternalError');
  });
});
