import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Admin, Consumer, KafkaCluster, OutboundRecord } from '../../src/io/kafka/client/client';
import { confluentClient } from '../../src/io/kafka/client/confluent';

const SCRIPT = join(__dirname, '../../scripts/kafka/broker.sh');

/** The broker that all specs share. */
export const sharedCluster: KafkaCluster = { brokers: [process.env.RXBEAM_KAFKA!] };

export const uniqueName = (stem: string) => `${stem}-${randomUUID().slice(0, 8)}`;

/** Waits for a condition, and throws after `millis`. */
export async function until(condition: () => unknown, millis = 60_000) {
  for (const deadline = Date.now() + millis; !(await condition()); await sleep(25))
    if (Date.now() > deadline) throw new Error(`still not so after ${millis} ms: ${condition}`);
}

export async function freePorts(count: number) {
  const listeners = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(listeners.map((listener) => once(listener, 'listening')));
  const ports = listeners.map((listener) => (listener.address() as AddressInfo).port);
  await Promise.all(listeners.map((listener) => once(listener.close(), 'close')));
  return ports;
}

function listens(port: number) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** A broker of the spec's own. `settings` gives further lines for its server.properties. */
export async function startBroker(
  settings = (_port: number, _controllerPort: number): string[] => [],
  ports?: number[],
) {
  const folder = mkdtempSync(join(tmpdir(), 'rxbeam-broker-'));
  const [port, controllerPort] = ports ?? (await freePorts(2));
  // After a kill, the controller would otherwise wait nine seconds for the old session.
  const quick = ['broker.session.timeout.ms=4000', 'broker.heartbeat.interval.ms=500'];
  const args = [SCRIPT, folder, `${port}`, `${controllerPort}`, ...quick, ...settings(port, controllerPort)];
  let child: ChildProcess;
  const hasEnded = () => child.exitCode !== null || child.signalCode !== null;

  async function start() {
    let output = '';
    child = spawn('bash', args, { stdio: ['ignore', 'pipe', 'pipe'] });
    for (const stream of [child.stdout!, child.stderr!])
      stream.on('data', (text) => (output = (output + text).slice(-4000)));
    await until(() => hasEnded() || listens(port), 100_000);
    if (hasEnded()) throw new Error(`Kafka did not start\n${output}`);
  }
  async function kill(signal: NodeJS.Signals) {
    if (!hasEnded() && child.kill(signal)) await once(child, 'exit');
  }
  async function stop() {
    await kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  /** Comes back with the same data and port. `'SIGKILL'` makes it a crash. */
  async function restart(signal: NodeJS.Signals = 'SIGTERM') {
    await kill(signal);
    await start();
  }

  await start().catch((error) => stop().then(() => Promise.reject(error)));
  return { cluster: { brokers: [`127.0.0.1:${port}`] } as KafkaCluster, stop, restart, kill };
}

export async function withConsumer<T>(
  cluster: KafkaCluster,
  groupId: string,
  use: (consumer: Consumer) => Promise<T>,
) {
  const consumer = await (await confluentClient(cluster)).consumer(groupId);
  return use(consumer).finally(() => consumer.close());
}

/** Writes the records in a transaction, and gives the function that commits it. */
export async function openTransaction(cluster: KafkaCluster, records: readonly OutboundRecord[]) {
  const producer = await (await confluentClient(cluster)).producer(uniqueName('upstream'));
  const { native } = producer;
  const call = (method, ...args) => promisify(native[method]).call(native, ...args);
  await call('beginTransaction');
  await producer.produce(records);
  await call('flush', 30_000);
  return () => call('commitTransaction', 30_000).finally(() => producer.close());
}

export async function withAdmin<T>(cluster: KafkaCluster, use: (admin: Admin) => Promise<T>) {
  const admin = (await confluentClient(cluster)).admin();
  return use(admin).finally(() => admin.close());
}

const placesOf = (topic: string, count: number) =>
  Array.from({ length: count }, (_, partition) => ({ topic, partition }));

/** Gives the topic's name once each partition has a leader. */
export function createTopic(cluster: KafkaCluster, topic: string, partitions = 1, config = {}) {
  return withAdmin(cluster, async (admin) => {
    await admin.createTopic(topic, partitions, undefined, config);
    await until(async () => (await admin.describe([topic])).get(topic)?.partitions === partitions);
    await until(() => admin.offsets(placesOf(topic, partitions), 'high').catch(() => false));
    return topic;
  });
}

type Part = string | Uint8Array | null;

export interface TestRecord {
  key?: Part;
  value: Part;
  partition?: number;
  timestamp?: number;
  headers?: Record<string, string | Uint8Array>[];
}

export function outbound(topic: string, records: readonly TestRecord[]) {
  const bytes = (part: Part = null) => (typeof part === 'string' ? Buffer.from(part) : part);
  return records.map((record) => ({ ...record, topic, key: bytes(record.key), value: bytes(record.value) }));
}

export async function produce(
  cluster: KafkaCluster,
  topic: string,
  records: readonly TestRecord[],
  { inTransaction = false } = {},
) {
  const client = await confluentClient(cluster);
  const producer = await client.producer(inTransaction ? uniqueName('support') : undefined);
  const list = outbound(topic, records);
  await (inTransaction ? producer.transact([list]) : producer.send(list)).finally(() => producer.close());
}

/** Every committed record up to the present end, by partition and offset, with keys and values as text. */
export function readAll(cluster: KafkaCluster, topic: string) {
  return withConsumer(cluster, 'support', async (consumer) => {
    const starts = await withAdmin(cluster, async (admin) => {
      const facts = (await admin.describe([topic])).get(topic);
      if (!facts) throw new Error(`there is no topic ${topic}`);
      const lows = await admin.offsets(placesOf(topic, facts.partitions), 'start');
      return lows.map((offset, partition) => ({ topic, partition, offset }));
    });
    consumer.assign(starts);
    const text = (bytes: Uint8Array | null) => (bytes ? Buffer.from(bytes).toString() : null);
    const all = [];
    for (const ended = new Set(); ended.size < starts.length;) {
      const { records, ends } = await consumer.poll(5000, 100);
      for (const { partition, offset, timestamp, key, value, headers } of records)
        all.push({ partition, offset, timestamp, key: text(key), value: text(value), headers });
      for (const { partition } of ends) ended.add(partition);
    }
    return all.sort((a, b) => a.partition - b.partition || a.offset - b.offset);
  });
}
