import type { Consumer, Fetched, InboundRecord, Partition, Position } from '../io/kafka/client/client';

/** Takes what is fetched from one partition. Its offset is that of the next record that it wants. */
export interface Feed extends Position {
  accept(fetched: Fetched): void;
}

const keyOf = ({ topic, partition }: Partition): string => `${topic}/${partition}`;

/** Has one consumer fetch for all of a worker's tasks, restoring or running. The others don't notice when one comes or goes. */
export class Feeds {
  private assigned = new Map<string, Feed>();

  constructor(private readonly consumer: Consumer) {}

  /** What is fetched changes only between polls, so a feed never gets what was meant for the one before it. */
  async poll(feeds: readonly Feed[], most: number, waitMillis: number): Promise<void> {
    this.assign(feeds);
    const { records, ends } = await this.consumer.poll(most, waitMillis).catch((error: unknown) => {
      // A poll that fails loses the ends that it had seen.
      this.assign([]);
      throw error;
    });
    for (let start = 0, end = 1; start < records.length; end++) {
      const first = records[start]!;
      const next: InboundRecord | undefined = records[end];
      if (next?.partition === first.partition && next.topic === first.topic) continue;
      this.assigned.get(keyOf(first))?.accept({ records: records.slice(start, end), ends: [] });
      start = end;
    }
    for (const end of ends) {
      const feed = this.assigned.get(keyOf(end));
      // Records may have followed that end.
      if (feed && end.offset >= feed.offset) feed.accept({ records: [], ends: [end] });
    }
  }

  private assign(feeds: readonly Feed[]): void {
    const [before, wanted] = [new Set(this.assigned.values()), new Set(feeds)];
    const gone = [...before].filter((feed) => !wanted.has(feed));
    const added = feeds.filter((feed) => !before.has(feed));
    if (gone.length > 0) this.consumer.remove(gone.map(({ topic, partition }) => ({ topic, partition })));
    if (added.length > 0)
      this.consumer.add(added.map(({ topic, partition, offset }) => ({ topic, partition, offset })));
    if (gone.length + added.length > 0) this.assigned = new Map(feeds.map((feed) => [keyOf(feed), feed]));
  }
}

/** That of the next record after these. An end may lie past transaction markers. */
export function offsetAfter({ records, ends }: Fetched): number {
  return ends[0]?.offset ?? records.at(-1)!.offset + 1;
}
