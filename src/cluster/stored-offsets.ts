import type { Position } from '../io/kafka/client/client';
import { beginRecord, openRecord } from './format';

/**
 * The key of the record in the state topic that holds a task's offsets. They don't go into the
 * transaction as the group's: after a broker's crash, librdkafka's call for that may never return.
 */
export const OFFSETS_KEY = 'offsets';

/** Format 1 has only the positions. */
export interface StoredOffsets {
  readonly positions: readonly Position[];
  /** Of each topic that the task knows, even if it reads no partition of it. */
  readonly topicIds: ReadonlyMap<string, string | undefined>;
  readonly taskCount?: number;
  /** How many other records the partition has once it is compacted. */
  readonly recordCount?: number;
}

export function writeOffsets({ positions, topicIds, taskCount, recordCount }: StoredOffsets): Uint8Array {
  const out = beginRecord();
  out.list(positions, ({ topic, partition, offset }) => out.values(topic, partition, offset));
  out.values(topicIds, taskCount, recordCount);
  return out.finish();
}

export function readOffsets(bytes: Uint8Array, task: number): StoredOffsets {
  const from = openRecord(bytes);
  if (bytes[0] === 1) {
    const offsets = [...from.value<Map<string, number>>()];
    return {
      positions: offsets.map(([topic, offset]) => ({ topic, partition: task, offset })),
      topicIds: new Map(offsets.map(([topic]) => [topic, undefined])),
    };
  }
  const positions = from.list((): Position => ({
    topic: from.value(),
    partition: from.value(),
    offset: from.value(),
  }));
  return { positions, topicIds: from.value(), taskCount: from.value(), recordCount: from.value() };
}
