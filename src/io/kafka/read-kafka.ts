import { invalid } from '../../model/checks';
import type { Coder } from '../../model/coder';
import { type DurationLike, toMillis } from '../../model/duration';
import type { KV } from '../../model/message';
import { messageOf } from '../../model/step-error';
import { EVENT_TIME_RULES, type EventTimeOptions, sourceSettings } from '../../operators/with-event-time';
import { defineCollection, nameOf } from '../../runtime/operator';
import type { PCollection } from '../../runtime/stream';
import type { InboundRecord, KafkaCluster } from './client/client';
import { checkCluster } from './client/confluent';
import { TopicStep } from './embedded/topic-step';
import { type Eventual, isThenable, Pending } from './eventual';
import { formatOf, type KafkaDecoder } from './formats';
import { checkTopic, type KafkaRecord, placeOf, toKafkaRecord } from './records';
import { type ReadSpec, taskStepsOf } from './specs';

type Pair<K, V, Tombstones> = KV<K | null, Tombstones extends 'keep' ? V | null : V>;

/** All that `readKafka` takes. Its formats may give Promises. */
export interface AsyncReadKafkaOptions<
  K = string,
  V = string,
  Tombstones extends 'keep' | 'refuse' = 'refuse',
  T = Pair<K, V, Tombstones>,
  State = unknown,
> extends Omit<EventTimeOptions<NoInfer<T>, State>, 'bounded' | 'replayable'> {
  /** The keys' format, text by default. A missing key is `null`. */
  readonly key?: Coder<K> | KafkaDecoder<K>;
  /** The values' format, text by default. */
  readonly value?: Coder<V> | KafkaDecoder<V>;
  /** With `'keep'`, a tombstone's value is `null`. By default one is a bad record. */
  readonly tombstones?: Tombstones;
  /** Makes the element, in place of the pair. A throw makes a bad record. */
  readonly parse?: (pair: NoInfer<Pair<K, V, Tombstones>>, record: KafkaRecord) => T;
  /** Where to begin in a partition for which no offset is stored. `'start'` by default. */
  readonly from?: 'start' | 'end';
  /** Makes the read bounded: it stops at the ends that the partitions had when it first began. */
  readonly until?: 'end';
  /** The consumer group that keeps an embedded pipeline's offsets. One pipeline at a time reads with it. */
  readonly groupId?: string;
  /** How long a partition that has nothing to read may be silent before the others stop waiting for it. 10 seconds by default. */
  readonly partitionIdleTimeout?: DurationLike;
}

/** The same, with formats that are coders. */
export interface ReadKafkaOptions<
  K = string,
  V = string,
  Tombstones extends 'keep' | 'refuse' = 'refuse',
  T = Pair<K, V, Tombstones>,
  State = unknown,
> extends AsyncReadKafkaOptions<K, V, Tombstones, T, State> {
  readonly key?: Coder<K>;
  readonly value?: Coder<V>;
}

/**
 * Reads a topic's committed records as pairs of key and value, stamped with the records' own times
 * unless a `timestamp` is given. Each partition has a watermark, and the stream has the least of them.
 * Needs the package `@confluentinc/kafka-javascript`.
 *
 * @example
 * readKafka({ brokers }, 'clicks', { value: KafkaFormat.json<Click>(), maxDelay: { seconds: 5 } });
 */
export function readKafka<
  K = string,
  V = string,
  Tombstones extends 'keep' | 'refuse' = 'refuse',
  T = Pair<K, V, Tombstones>,
  State = unknown,
>(
  cluster: KafkaCluster,
  topic: string,
  options: AsyncReadKafkaOptions<K, V, Tombstones, T, State> = {},
): PCollection<NoInfer<T>> {
  const { bounded: _bounded, replayable: _replayable, ...timeRules } = EVENT_TIME_RULES;
  const name = nameOf('readKafka', options, timeRules, {
    key: 'any',
    value: 'any',
    tombstones: ['keep', 'refuse'],
    parse: 'function',
    from: ['start', 'end'],
    until: ['end'],
    groupId: 'string',
    partitionIdleTimeout: 'any',
  });
  checkCluster(name, cluster);
  checkTopic(name, topic);
  const { groupId, from = 'start', partitionIdleTimeout = 10_000 } = options;
  if (groupId === '') throw invalid(`${name}: groupId`, groupId, 'a name');
  const untilEnd = options.until === 'end';
  const given = sourceSettings<T, State>(name, options);
  const waitsForEnd = untilEnd && options.maxDelay === undefined && !given.policy;
  const spec: ReadSpec<T> = {
    cluster,
    topic,
    from,
    untilEnd,
    groupId,
    partitionIdleTimeout: toMillis(`${name}: partitionIdleTimeout`, partitionIdleTimeout),
    settings: { ...given, bounded: untilEnd, maxDelay: waitsForEnd ? Infinity : given.maxDelay },
    decode: decoderOf(name, options),
  };
  return defineCollection<T>(
    name,
    options,
    [],
    (site) => taskStepsOf(site)?.input(site, spec) ?? new TopicStep(site, spec),
  ) as PCollection<NoInfer<T>>;
}

function decoderOf<K, V, Tombstones extends 'keep' | 'refuse', T, State>(
  name: string,
  options: AsyncReadKafkaOptions<K, V, Tombstones, T, State>,
): (record: InboundRecord) => Eventual<T> {
  const keys = formatOf<KafkaDecoder<K>>(`${name}: key`, options.key, 'decode');
  const values = formatOf<KafkaDecoder<V>>(`${name}: value`, options.value, 'decode');
  const { parse, tombstones } = options;
  const unreadable = (record: InboundRecord, part: string, cause: unknown): Error =>
    new Error(`${placeOf(record)}: the ${part} can't be read: ${messageOf(cause)}`, { cause });
  const elementOf = (record: InboundRecord, pair: unknown): T => {
    try {
      return parse ? parse(pair as Parameters<typeof parse>[0], toKafkaRecord(record)) : (pair as T);
    } catch (cause) {
      throw unreadable(record, 'record', cause);
    }
  };
  const awaited = (record: InboundRecord, part: string, decoded: unknown): Promise<unknown> =>
    Promise.resolve(decoded).catch((cause: unknown) => Promise.reject(unreadable(record, part, cause)));
  return (record) => {
    let [part, key, value]: [string, unknown, unknown] = ['key', null, null];
    try {
      if (record.key) key = keys.decode(record.key);
      part = 'value';
      if (record.value) value = values.decode(record.value);
      else if (tombstones !== 'keep')
        throw new Error("it is a tombstone. To get those as null, set tombstones: 'keep'");
    } catch (cause) {
      if (!isThenable(key)) throw unreadable(record, part, cause);
      value = Promise.reject(cause);
    }
    if (!isThenable(key) && !isThenable(value)) return elementOf(record, [key, value]);
    const parts = Promise.all([awaited(record, 'key', key), awaited(record, 'value', value)]);
    return new Pending(parts.then((pair) => ({ value: elementOf(record, pair) })));
  };
}
