import type { Fetched } from '../io/kafka/client/client';
import type { Range } from '../io/kafka/reading/ranges';
import { type Feed, offsetAfter } from './feeds';
import { OFFSETS_KEY, readOffsets, type StoredOffsets } from './stored-offsets';

export function lostState(topic: string, partition: number, how: string): Error {
  return new Error(
    `the state topic ${topic} has lost records of partition ${partition}: ${how}. It needs cleanup.policy=compact, and no other. ` +
      'Put back a copy, or begin anew with resetOnKafka',
  );
}

/** Reads a partition of the state topic to its end, and keeps what compaction would leave of it. */
export class StateReader implements Feed {
  offset: number;
  readonly records = new Map<string, Uint8Array>();
  readonly done: Promise<void>;
  stop!: () => void;

  constructor(
    readonly topic: string,
    readonly partition: number,
    private readonly range: Range,
  ) {
    this.offset = range.low;
    this.done = new Promise((resolve) => (this.stop = resolve));
    if (range.low === range.high) this.stop();
  }

  accept(fetched: Fetched): void {
    for (const { key, value } of fetched.records) {
      const name = Buffer.from(key ?? []).toString();
      if (value === null) this.records.delete(name);
      else this.records.set(name, value);
    }
    this.offset = offsetAfter(fetched);
    if (this.offset >= this.range.high) this.stop();
  }

  /** Takes the offsets out of the records, and throws if any of the others are missing. */
  takeOffsets(): StoredOffsets | undefined {
    const { topic, partition, records, range } = this;
    const bytes = records.get(OFFSETS_KEY);
    records.delete(OFFSETS_KEY);
    if (!bytes && (range.low > 0 || records.size > 0))
      throw lostState(topic, partition, 'its offsets are gone');
    const stored = bytes && readOffsets(bytes, partition);
    const { recordCount = records.size } = stored ?? {};
    if (records.size < recordCount)
      throw lostState(topic, partition, `it has ${records.size} of ${recordCount}`);
    if (range.low > 0 && stored?.recordCount === undefined)
      console.warn(
        `rxbeam: ${lostState(topic, partition, 'some of them may have held state').message.replace(/ Put back.*/, '')}`,
      );
    return stored;
  }
}
