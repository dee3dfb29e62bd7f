import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  AfterPane,
  AfterWatermark,
  combinePerKey,
  Count,
  FixedWindows,
  mapElements,
  windowInto,
} from 'rxbeam';
import { type KafkaCluster, KafkaFormat, readKafka, runOnKafka, writeKafka } from 'rxbeam/io/kafka';
import type { KafkaClient } from '../src/io/kafka/client/client';
import { confluentClient } from '../src/io/kafka/client/confluent';
import type { Measurement } from './measure';
import type { NativeProducer } from '../src/io/kafka/client/native';

export const RECORDS = 1_000_000;
const PARTITIONS = 6;
const KEYS = 1000;
const PAGES = 100;
const BATCH = 10_000;
const INPUT = 'rxbeam-bench-views';
const OUTPUT = 'rxbeam-bench-counts';

const everyPartition = Array.from({ length: PARTITIONS }, (_, partition) => ({
  topic: INPUT,
  partition,
  offset: 0,
}));

/** Fills the input topic, unless an earlier probe has. A minute's window has 60,000 records. */
async function connect(): Promise<{ cluster: KafkaCluster; client: KafkaClient }> {
  if (!process.env.RXBEAM_KAFKA) throw new Error('This needs a broker: npm run test:kafka -- --bench');
  const cluster = { brokers: [process.env.RXBEAM_KAFKA] };
  const client = await confluentClient(cluster);
  const admin = client.admin();
  if ((await admin.describe([OUTPUT])).has(OUTPUT)) return admin.close().then(() => ({ cluster, client }));
  await admin.createTopic(INPUT, PARTITIONS, 1, {});
  const producer = await client.producer();
  const start = Date.now() - RECORDS;
  for (let first = 0; first < RECORDS; first += BATCH) {
    const records = Array.from({ length: BATCH }, (_, index) => {
      const id = first + index;
      const value = JSON.stringify({ id, page: `/page/${(Math.imul(id, 0x9e3779b1) >>> 8) % PAGES}` });
      return {
        topic: INPUT,
        key: Buffer.from(`user-${id % KEYS}`),
        value: Buffer.from(value),
        timestamp: start + id,
      };
    });
    await producer.send(records);
  }
  await producer.close();
  await admin.createTopic(OUTPUT, PARTITIONS, 1, {}).finally(() => admin.close());
  return { cluster, client };
}

/** Fetches every record, and does nothing with it. */
export async function consuming(): Promise<Measurement> {
  const consumer = await (await connect()).client.consumer('rxbeam-bench');
  const start = performance.now();
  consumer.assign(everyPartition);
  for (let count = 0; count < RECORDS;) count += (await consumer.poll(5000, 25)).records.length;
  const millis = performance.now() - start;
  await consumer.close();
  return { millis, checksum: RECORDS };
}

/** Adds up what this process writes to shuffle topics. */
async function meterShuffles(): Promise<{ bytes: number }> {
  const name: string = '@confluentinc/kafka-javascript';
  const { prototype } = ((await import(name)) as { default: { Producer: { prototype: NativeProducer } } })
    .default.Producer;
  const [{ produce }, meter] = [prototype, { bytes: 0 }];
  prototype.produce = function (topic, partition, value, ...rest) {
    produce.call(this, topic, partition, value, ...rest);
    if (topic.endsWith('-shuffle')) meter.bytes += value!.length;
  };
  return meter;
}

/** It never fires here, but it counts elements, so each must travel as it is. */
const COUNTING = {
  trigger: AfterWatermark.pastEndOfWindow().withEarlyFirings(AfterPane.elementCountAtLeast(RECORDS)),
  accumulation: 'discarding',
} as const;

/**
 * Decodes JSON, counts by key and minute, and commits. Timed from the start until the last record is counted. Its
 * checksum is the bytes that were shuffled.
 */
export async function counting(by: 'user' | 'page', mayCombineFirst = true): Promise<Measurement> {
  const { cluster } = await connect();
  const shuffled = await meterShuffles();
  const pipeline = (): ReturnType<Parameters<typeof runOnKafka>[0]> =>
    readKafka(cluster, INPUT, { value: KafkaFormat.json<{ page: string }>(), maxDelay: { seconds: 5 } }).pipe(
      mapElements(([user, { page }]): [string | null, number] => [by === 'page' ? page : user, 1]),
      windowInto(FixedWindows.of({ minutes: 1 }), mayCombineFirst ? {} : COUNTING),
      combinePerKey(Count.all(), { name: 'count' }),
      writeKafka(cluster, OUTPUT, { value: KafkaFormat.json() }),
    );
  const worker = runOnKafka(pipeline, { applicationId: `rxbeam-bench-${randomUUID()}` });
  const counted = (): number =>
    worker.steps().reduce((sum, { name, elementsIn }) => sum + (name === 'count' ? elementsIn : 0), 0);
  await worker.started;
  const start = performance.now();
  while (counted() < RECORDS && worker.state === 'running') await sleep(20);
  const millis = performance.now() - start;
  await worker.stop();
  return { millis, checksum: shuffled.bytes };
}
