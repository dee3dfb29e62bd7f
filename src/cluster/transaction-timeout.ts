import { isKafkaError, isTransient, type KafkaCluster, type OutboundRecord } from '../io/kafka/client/client';
import { Code } from '../io/kafka/client/native';
import { sizeOf } from './transactions';

const SETTING = 'transaction.timeout.ms';
/** The client's default, and the most that brokers allow by theirs. */
const USUAL_MILLIS = 60_000;
const MAX_MILLIS = 900_000;
const MAX_OVERRUNS = 3;
/** A smaller transaction that runs out of time does so because the brokers are away. */
const LARGE_BYTES = 100_000;
/** After this many commits, a task is surely past what it failed at. */
const PAST_COMMITS = 100;

/**
 * A firing that can't be written in time would be made again after each restore. This gives the next try more
 * time, unless the user has said how much, and in the end gives up.
 */
export class TransactionTimeout {
  private millis: number;
  private readonly isGiven: boolean;
  private overrun: { count: number; records: number; bytes: number; commits: number } | undefined;

  constructor({ config }: KafkaCluster) {
    this.isGiven = config?.[SETTING] !== undefined;
    this.millis = Number(config?.[SETTING] ?? USUAL_MILLIS);
  }

  get settings(): object {
    return { [SETTING]: this.millis };
  }

  /** For an error in making the producer. */
  explain(error: unknown): unknown {
    return this.overrun && isKafkaError(error) && error.code === Code.badTransactionTimeout
      ? this.hopeless(error)
      : error;
  }

  async watch(records: readonly OutboundRecord[], commit: () => Promise<void>): Promise<void> {
    const began = performance.now();
    const bytesOf = (): number => records.reduce((sum, record) => sum + sizeOf(record), 0);
    try {
      await commit();
    } catch (error) {
      const bytes = bytesOf();
      if (!isTransient(error) || bytes < LARGE_BYTES || performance.now() - began < 0.9 * this.millis)
        throw error;
      this.overrun = { count: (this.overrun?.count ?? 0) + 1, records: records.length, bytes, commits: 0 };
      if (this.overrun.count >= MAX_OVERRUNS) throw this.hopeless(error);
      if (!this.isGiven) this.millis = Math.min(4 * this.millis, MAX_MILLIS);
      throw error;
    }
    const { overrun } = this;
    if (overrun && (++overrun.commits >= PAST_COMMITS || bytesOf() >= overrun.bytes))
      this.overrun = undefined;
  }

  private hopeless(cause: Error): Error {
    const { count, records, bytes } = this.overrun!;
    return new Error(
      `a transaction of ${records} records and ${bytes} bytes has run out of time ${count} times, and one firing can't be split. ` +
        `Raise ${SETTING} and the brokers' transaction.max.timeout.ms, or have fewer results fire at once. The last error: ${cause.message}`,
      { cause },
    );
  }
}
