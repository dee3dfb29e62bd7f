import { invalid } from '../../model/checks';
import type { KV } from '../../model/message';
import type { InboundRecord, Position } from './client/client';

/** A record as it lies in its topic. */
export interface KafkaRecord {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly timestamp: number;
  readonly key: Uint8Array | null;
  /** `null` for a tombstone. */
  readonly value: Uint8Array | null;
  /** In order. A name may come more than once. */
  readonly headers: readonly KV<string, Uint8Array | null>[];
}

export function toKafkaRecord(record: InboundRecord): KafkaRecord {
  const { topic, partition, offset, timestamp, key, value } = record;
  const headers = (record.headers ?? [])
    .flatMap((header) => Object.entries(header))
    .map(([name, each]) => [name, typeof each === 'string' ? Buffer.from(each) : (each ?? null)] as const);
  return { topic, partition, offset, timestamp, key: key ?? null, value, headers };
}

const undecodable = /* @__PURE__ */ new WeakSet<object>();

/** The value of the dropped message for a record that could not be decoded. */
export function asUndecodable(record: InboundRecord): KafkaRecord {
  const shown = toKafkaRecord(record);
  undecodable.add(shown);
  return shown;
}

export function isUndecodable(value: unknown): value is KafkaRecord {
  return undecodable.has(value as object);
}

export function placeOf({ topic, partition, offset }: Position): string {
  return `topic ${topic}, partition ${partition}, offset ${offset}`;
}

export function checkTopic(step: string, topic: string): void {
  if (typeof topic === 'string' && /^[\w.-]{1,249}$/.test(topic)) return;
  throw invalid(`${step}: the topic`, topic, "a name of up to 249 letters, digits, '.', '_' and '-'");
}
