import { isKafkaError, type KafkaError, type OutboundRecord, type Producer } from '../io/kafka/client/client';
import { Code } from '../io/kafka/client/native';

/** About what a record takes in a batch besides its own bytes. */
const RECORD_OVERHEAD = 20;

export function sizeOf({ key, value, headers = [] }: OutboundRecord): number {
  let size = RECORD_OVERHEAD + (key?.length ?? 0) + (value?.length ?? 0);
  for (const header of headers) for (const name in header) size += name.length + header[name]!.length;
  return size;
}

function isTooLarge(error: unknown): error is KafkaError {
  return isKafkaError(error) && (error.code === Code.tooLarge || error.code === Code.batchTooLarge);
}

/**
 * Writes a task's transactions within the topics' limits on size. The client can't ask for those, so they are
 * learnt from refusals. A transaction that was refused is aborted, and can be written again.
 */
export class Transactions {
  /** For the topics that have refused a batch: how many bytes may be on their way at once. */
  private readonly limits = new Map<string, number>();

  /** `replace` gives what is to be written for a record that is too large, or throws. */
  constructor(
    private readonly producer: Producer,
    private readonly replace: (record: OutboundRecord, refusal: KafkaError) => OutboundRecord[],
  ) {}

  async commit(given: readonly OutboundRecord[]): Promise<void> {
    for (let records = given; ;) {
      try {
        return await this.producer.transact(this.inLists(records));
      } catch (error) {
        if (!isTooLarge(error) || error.topic === undefined) throw error;
        records = await this.mend(records, error, error.topic);
      }
    }
  }

  private async mend(
    records: readonly OutboundRecord[],
    refusal: KafkaError,
    topic: string,
  ): Promise<readonly OutboundRecord[]> {
    const bySize = records.filter((record) => record.topic === topic).sort((a, b) => sizeOf(b) - sizeOf(a));
    const oversized = new Set(bySize.slice(0, await this.countOversized(bySize)));
    if (oversized.size > 0)
      return records.flatMap((record) => (oversized.has(record) ? this.replace(record, refusal) : record));
    const limit = Math.min(
      this.limits.get(topic) ?? Infinity,
      bySize.reduce((sum, record) => sum + sizeOf(record), 0),
    );
    if (limit === 0) throw refusal;
    this.limits.set(topic, Math.floor(limit / 2));
    return records;
  }

  /** Mostly the largest fits, so that is tried first. */
  private async countOversized(bySize: readonly OutboundRecord[]): Promise<number> {
    let [low, high] = [0, bySize.length];
    for (let at = 0; low < high; at = (low + high) >> 1) {
      const fits = await this.producer.rehearse(bySize[at]!).then(
        () => true,
        (error: unknown) => !isTooLarge(error) && Promise.reject(error),
      );
      if (fits) high = at;
      else low = at + 1;
    }
    return low;
  }

  private inLists(records: readonly OutboundRecord[]): (readonly OutboundRecord[])[] {
    if (this.limits.size === 0) return [records];
    const lists: OutboundRecord[][] = [[]];
    let bytes = 0;
    for (const record of records) {
      const limit = this.limits.get(record.topic);
      const size = limit === undefined ? 0 : sizeOf(record);
      if (size > 0 && bytes > 0 && bytes + size > limit!) [lists[lists.length], bytes] = [[], 0];
      lists.at(-1)!.push(record);
      bytes += size;
    }
    return lists;
  }
}
