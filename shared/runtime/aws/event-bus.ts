import { type EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import type { PipelineEvent } from '../../pipeline/events.ts';

/** Puts an event on the account's default bus. */
export async function publishEvent(
  client: EventBridgeClient,
  stack: string,
  { type, detail }: PipelineEvent,
): Promise<void> {
  const entry = { Source: 'railtruth', DetailType: type, Detail: JSON.stringify({ stack, ...detail }) };
  const { FailedEntryCount, Entries } = await client.send(new PutEventsCommand({ Entries: [entry] }));
  // EventBridge answers 200 even when it did not take the event.
  if (FailedEntryCount)
    throw new Error(`EventBridge did not take an event: ${Entries?.[0].ErrorMessage ?? Entries?.[0].ErrorCode}`);
}
