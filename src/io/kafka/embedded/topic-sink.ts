import type { Sink } from '../../core/sink';
import { confluentClient } from '../client/confluent';
import { answered, Pending } from '../eventual';
import type { WriteSpec } from '../specs';

/** One batch that the brokers have acknowledged. */
export interface KafkaReport {
  readonly rows: number;
}

/** A write ends only when all of it is acknowledged, and a checkpoint waits for the writes before it. */
export function topicSink<T>(name: string, { cluster, encode }: WriteSpec<T>): Sink<T, KafkaReport> {
  return {
    name,
    async open({ reject, signal }) {
      const producer = await (await confluentClient(cluster)).producer();
      // Ends a write that is waiting for brokers which are away. The step reports a failure to close.
      signal.addEventListener('abort', () => void producer.close().catch(() => {}));
      return {
        async write(rows) {
          const encoded = rows.map((row) => {
            const refuse = (error: unknown): undefined => void reject(row, error);
            try {
              const record = encode(row);
              return record instanceof Pending ? record.outcome.then(({ value }) => value, refuse) : record;
            } catch (error) {
              return refuse(error);
            }
          });
          const records = (await answered(name, encoded)).filter((record) => record !== undefined);
          await producer.send(records);
          return records.length > 0 ? [{ rows: records.length }] : [];
        },
        close: () => producer.close(),
      };
    },
  };
}
