const S3_ACTIONS = {
  GET: 's3:GetObject',
  HEAD: 's3:GetObject',
  PUT: 's3:PutObject',
  POST: 's3:PutObject',
  DELETE: 's3:DeleteObject',
};

export const queueArn = (name) => `arn:aws:sqs:eu-central-2:000000000000:${name}`;

/** Who makes an S3 or SQS request, and the IAM action and resource that it needs. */
export function describeCall({ headers, method, url, body }) {
  const caller = /Credential=([^/]+)/.exec(headers.authorization)[1];
  const operation = headers['x-amz-target']?.split('.')[1];
  if (operation)
    return {
      caller,
      action: `sqs:${operation.replace(/Batch$/, '')}`,
      resource: queueArn(body.QueueUrl?.split('/').at(-1)),
    };
  const { pathname, searchParams } = new URL(url, 'http://127.0.0.1');
  const resource = `arn:aws:s3:::${decodeURIComponent(pathname.slice(1)).replace(/\/$/, '')}`;
  if (searchParams.has('list-type')) return { caller, action: 's3:ListBucket', resource };
  const isAbort = method === 'DELETE' && searchParams.has('uploadId');
  return { caller, action: isAbort ? 's3:AbortMultipartUpload' : S3_ACTIONS[method], resource };
}

const matches = (patterns, text) =>
  [patterns]
    .flat()
    .some((pattern) => new RegExp(`^${RegExp.escape(pattern).replaceAll('\\*', '.*')}$`, 's').test(text));

/** Stricter than IAM: a statement with a condition allows nothing. */
export function isAllowed(statements, { action, resource }) {
  const applying = statements.filter(({ Action, Resource }) => matches(Action, action) && matches(Resource, resource));
  return applying.some(({ Condition }) => !Condition) && applying.every(({ Effect }) => Effect === 'Allow');
}
