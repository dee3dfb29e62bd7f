import { type Admin, isTransient, type Partition } from '../client/client';

const EVERY_MILLIS = 250;
const TIMEOUT_MILLIS = 2000;

/** A step that reads a topic. */
export interface TopicReader {
  readonly topic: string;
  /** How many it knows the topic to have. */
  readonly partitionCount: number;
  /** Whether silence in all of them moves its watermark on with the clock. */
  readonly followsClock: boolean;
  quietPartitions(): Partition[];
  /** By partition. Those that the brokers have not answered for are left out. */
  onHighWatermarks(highs: ReadonlyMap<number, number>): void;
}

/**
 * Asks the brokers where quiet partitions end. The consumer can't say: it stops at an open transaction, and what
 * it last heard may be old.
 */
export class EndChecks {
  private dueAt = 0;
  private deliver: (() => void) | undefined;

  constructor(private readonly admin: Admin) {}

  /** To be called while polling, and only then, so that no other time counts as silence. */
  turn(readers: () => readonly TopicReader[]): void {
    const { deliver } = this;
    this.deliver = undefined;
    deliver?.();
    if (performance.now() >= this.dueAt) this.ask(readers());
  }

  private ask(readers: readonly TopicReader[]): void {
    const quiet = readers.map((reader) => reader.quietPartitions());
    const nextAt = performance.now() + EVERY_MILLIS;
    this.dueAt = Infinity;
    const tell = (highs: number[], grown?: ReadonlySet<TopicReader>, error?: unknown): void => {
      this.deliver = () => {
        this.dueAt = nextAt;
        if (error && !isTransient(error)) throw error;
        readers.forEach((reader, index) => {
          const own = highs.splice(0, quiet[index]!.length).filter(() => !grown?.has(reader));
          reader.onHighWatermarks(new Map(own.map((high, at) => [quiet[index]![at]!.partition, high])));
        });
      };
    };
    const silent = readers.filter(({ followsClock }, index) => followsClock && quiet[index]!.length > 0);
    // One after the other: a call that waits for a dead broker holds a thread, so none may be left behind.
    this.admin
      .offsets(quiet.flat(), 'high', TIMEOUT_MILLIS)
      .then(async (highs) => tell(highs, await this.findGrown(silent)))
      .catch((error: unknown) => tell([], undefined, error));
  }

  /** A topic is not silent while it has a partition that nobody reads yet. */
  private async findGrown(readers: readonly TopicReader[]): Promise<Set<TopicReader>> {
    if (readers.length === 0) return new Set();
    const facts = await this.admin.describe([...new Set(readers.map(({ topic }) => topic))]);
    return new Set(
      readers.filter(({ topic, partitionCount }) => (facts.get(topic)?.partitions ?? 0) > partitionCount),
    );
  }
}
