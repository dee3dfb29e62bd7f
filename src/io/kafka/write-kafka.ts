import { invalid } from '../../model/checks';
import type { Coder } from '../../model/coder';
import { END_OF_TIME } from '../../model/instant';
import type { KV } from '../../model/message';
import { isPlainObject } from '../../model/show';
import type { Result } from '../../operators/to-results';
import { defineOperator } from '../../runtime/operator';
import type { Transform } from '../../runtime/stream';
import { CommittingStep } from '../core/committing-step';
import { sinkName, type SinkOptions, sinkSettings } from '../core/write-to';
import { WriterStep } from '../core/writer-step';
import type { KafkaCluster, OutboundRecord } from './client/client';
import { checkCluster } from './client/confluent';
import { type KafkaReport, topicSink } from './embedded/topic-sink';
import { type Eventual, isThenable, Pending } from './eventual';
import { formatOf, type KafkaEncoder } from './formats';
import { checkTopic } from './records';
import { taskStepsOf, type WriteSpec } from './specs';

/** All that `writeKafka` takes. Its formats may give Promises. */
export interface AsyncWriteKafkaOptions<
  K = string,
  V = string,
  T = KV<K | null, V | null>,
> extends SinkOptions {
  /** The keys' format, text by default. A `null` key is left out. */
  readonly key?: Coder<K> | KafkaEncoder<K>;
  /** The values' format, text by default. A `null` value is a tombstone. */
  readonly value?: Coder<V> | KafkaEncoder<V>;
  readonly headers?: (pair: T, result: Result<T>) => Readonly<Record<string, string | Uint8Array>>;
  /** What a record is stamped with: its element's timestamp (the default), or the time of sending. */
  readonly timestamp?: 'element' | 'now';
}

/** The same, with formats that are coders. */
export interface WriteKafkaOptions<
  K = string,
  V = string,
  T = KV<K | null, V | null>,
> extends AsyncWriteKafkaOptions<K, V, T> {
  readonly key?: Coder<K>;
  readonly value?: Coder<V>;
}

/**
 * Writes pairs of key and value to a topic, each key to the partition that Java's producer would
 * choose. Needs the package `@confluentinc/kafka-javascript`.
 *
 * @example
 * counts$.pipe(writeKafka({ brokers }, 'counts', { value: KafkaFormat.json() }));
 */
export function writeKafka<K = string, V = string, T extends KV<K | null, V | null> = KV<K | null, V | null>>(
  cluster: KafkaCluster,
  topic: string,
  options: AsyncWriteKafkaOptions<K, V, T> = {},
): Transform<T, KafkaReport> {
  const name = sinkName('writeKafka', options, {
    key: 'any',
    value: 'any',
    headers: 'function',
    timestamp: ['element', 'now'],
  });
  checkCluster(name, cluster);
  checkTopic(name, topic);
  const spec: WriteSpec<T> = { cluster, topic, encode: encoderOf(name, topic, options) };
  const settings = sinkSettings(name, options);
  return defineOperator<T, KafkaReport>(
    name,
    options,
    (site) =>
      taskStepsOf(site)?.output(site, spec) ??
      new (site.run?.checkpoints ? CommittingStep : WriterStep)(site, topicSink(name, spec), settings),
  );
}

function encoderOf<K, V, T extends KV<K | null, V | null>>(
  name: string,
  topic: string,
  options: AsyncWriteKafkaOptions<K, V, T>,
): (row: Result<T>) => Eventual<OutboundRecord> {
  const keys = formatOf<KafkaEncoder<K>>(`${name}: key`, options.key, 'encode');
  const values = formatOf<KafkaEncoder<V>>(`${name}: value`, options.value, 'encode');
  const { headers: headersOf, timestamp: stamp } = options;
  return (row) => {
    const pair = row.value;
    if (!Array.isArray(pair) || pair.length !== 2) throw invalid('each element', pair, 'a [key, value] pair');
    const timestamp = stamp === 'now' ? undefined : recordTime(row.timestamp);
    const headers = headersOf && listHeaders(headersOf(pair, row));
    const key = toBytes('the key', keys, pair[0]);
    const value = toBytes('the value', values, pair[1]);
    if (!isThenable(key) && !isThenable(value)) return { topic, key, value, timestamp, headers };
    return new Pending(
      Promise.all([key, value]).then((parts) => ({
        value: { topic, key: parts[0], value: parts[1], timestamp, headers },
      })),
    );
  };
}

function toBytes<T>(
  subject: string,
  format: KafkaEncoder<T>,
  part: T | null,
): Uint8Array | null | Promise<Uint8Array> {
  if (part === null) return null;
  const checked = (bytes: unknown): Uint8Array => {
    if (ArrayBuffer.isView(bytes)) return bytes as Uint8Array;
    throw invalid(`${subject}, once encoded,`, bytes, 'a Uint8Array');
  };
  const encoded = format.encode(part);
  if (!isThenable(encoded)) return checked(encoded);
  const bytes = Promise.resolve(encoded).then(checked);
  // Nobody awaits it if the other part throws.
  bytes.catch(() => {});
  return bytes;
}

/** Kafka has no times before 1970, and the client takes 0 for "now", which is much further off than 1. */
function recordTime(timestamp: number): number | undefined {
  return timestamp < 0 || timestamp >= END_OF_TIME - 1 ? undefined : Math.max(timestamp, 1);
}

function listHeaders(headers: Readonly<Record<string, string | Uint8Array>>): OutboundRecord['headers'] {
  if (!isPlainObject(headers)) throw invalid('the headers', headers, 'an object');
  return Object.entries(headers).map(([name, value]) => {
    if (typeof value === 'string' || ArrayBuffer.isView(value)) return { [name]: value };
    throw invalid(`the header ${name}`, value, 'a string or a Uint8Array');
  });
}
