import vm from 'node:vm';
import { S3Client } from '@aws-sdk/client-s3';
import { SQSClient } from '@aws-sdk/client-sqs';

/** Node's own loader, since jest's does not resolve a package that has only ES modules. */
const importFauxqs = () =>
  vm.runInThisContext("import('fauxqs')", {
    filename: __filename,
    importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  });

/** S3 and SQS on loopback. `onCall(request)` sees every call, and may return a fault: see `deploy`. */
export async function startFakeAws(onCall?) {
  const { buildApp } = await importFauxqs();
  const app = buildApp({ logger: false, defaultRegion: 'eu-central-2' });
  app.addHook('preHandler', async (request, reply) => {
    const fault = onCall?.(request);
    if (fault === 'stall') return reply.hijack();
    if (fault === 'archived')
      return reply.code(403).type('application/xml').send('<Error><Code>InvalidObjectState</Code></Error>');
    if (fault) return reply.code(400).send();
  });
  const endpoint = await app.listen({ host: '127.0.0.1', port: 0 });
  const config = { endpoint, region: 'eu-central-2', credentials: { accessKeyId: 'test', secretAccessKey: 'dummy' } };
  const s3 = new S3Client(config);
  const sqs = new SQSClient({ ...config, useQueueUrlAsEndpoint: false });
  const stop = async () => {
    for (const client of [s3, sqs]) client.destroy();
    app.server.closeAllConnections();
    await app.close();
  };
  return { endpoint, s3, sqs, stop };
}
