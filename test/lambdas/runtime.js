// Stands for Lambda's runtime: one process that loads a bundle, and handles one event at a time.
import process from 'node:process';
import { pathToFileURL } from 'node:url';

const loading = import(pathToFileURL(process.argv[2]).href);
process.on('message', async ({ event, remainingMs }) => {
  const bundle = await loading;
  const handler = bundle.handler ?? bundle.default.handler;
  process.send(
    await handler(event, {
      functionName: 'test',
      awsRequestId: event.Records[0].messageId,
      getRemainingTimeInMillis: () => remainingMs,
    }),
  );
});
