const S3_ACTIONS = {
  GET: 's3:GetObject',
  HEAD: 's3:GetObject',
  PUT: 's3:PutObject',
  POST: 's3:PutObject',
  DELETE: 's3:DeleteObject',
};

export const queueArn = (name) => `arn:aws:sqs:eu-central-2:000000000000:${name}`;

export const callerOf = ({ headers }) => /Credential=([^/]+)/.exec(headers.authorization)[1];

/** Who makes an S3 or SQS request, and the IAM action and resource that it needs. */
export function describeCall({ headers, method, url, body }) {
  const caller = callerOf({ headers });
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

/** What S3 asks of KMS in the caller's name, if the buckets have a customer's key. */
export function keyCallsOf({ caller, action }, keyArn) {
  const needed = { 's3:GetObject': ['kms:Decrypt'], 's3:PutObject': ['kms:GenerateDataKey', 'kms:Decrypt'] }[action];
  const condition = { StringEquals: { 'kms:ViaService': 's3.eu-central-2.amazonaws.com' } };
  return keyArn && needed ? needed.map((own) => ({ caller, action: own, resource: keyArn, condition })) : [];
}

/** Stricter than IAM: a condition holds only if the call names that very one. `tag` is the caller's vehicle or system. */
export function isAllowed(statements, { action, resource, condition }, tag = '\0') {
  const withTag = (resources) =>
    [resources].flat().map((own) => own.replace(/\$\{aws:PrincipalTag\/railtruth:(vehicle|system)\}/, tag));
  const applying = statements.filter(
    ({ Action, Resource }) => matches(Action, action) && matches(withTag(Resource), resource),
  );
  const holds = ({ Condition }) => !Condition || JSON.stringify(Condition) === JSON.stringify(condition);
  return applying.some(holds) && applying.every(({ Effect }) => Effect === 'Allow');
}
