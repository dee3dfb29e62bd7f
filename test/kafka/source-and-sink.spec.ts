import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  checkpointTo,
  combinePerKey,
  Count,
  create,
  element,
  FixedWindows,
  isElement,
  isWatermark,
  memoryStore,
  onDropped,
  runPipeline,
  toResults,
  toValues,
  windowInto,
  withEventTime,
} from 'rxbeam';
import { writeTo } from 'rxbeam/io';
import { KafkaFormat, readKafka, writeKafka } from 'rxbeam/io/kafka';
import { lastValueFrom, of, Subject, tap, toArray } from 'rxjs';
import { confluentClient } from '../../src/io/kafka/client/confluent';
import {
  createTopic,
  freePorts,
  outbound,
  produce,
  readAll,
  sharedCluster as cluster,
  startBroker,
  uniqueName,
  until,
  withAdmin,
  withConsumer,
} from './support';

const newTopic = (partitions = 1) => createTopic(cluster, uniqueName('topic'), partitions);
const valuesOf = (stream$) => lastValueFrom(stream$.pipe(toValues(), toArray()));
const at = (partition, timestamp, value = `${timestamp}`) => ({ partition, timestamp, key: 'k', value });
const numbered = (count, partitions = 1, first = 0) =>
  Array.from({ length: count }, (_, n) => ({ partition: n % partitions, key: 'k', value: `${first + n}` }));
const groupOffset = (groupId, topic) =>
  withConsumer(
    cluster,
    groupId,
    async (consumer) => (await consumer.committed([{ topic, partition: 0 }]))[0]?.offset,
  );

const pipelines = [];
afterEach(() => Promise.allSettled(pipelines.splice(0).map((pipeline) => pipeline.cancel())));

/** Runs a stream, and notes what comes out of it. */
function watch(stream$, store = undefined) {
  const seen = { values: [], watermark: -Infinity, behind: 0, error: undefined, pipeline: undefined };
  const note = (message) => {
    if (isWatermark(message)) seen.watermark = message.timestamp;
    if (!isElement(message)) return;
    seen.values.push(message.value);
    if (message.timestamp < seen.watermark) seen.behind++;
  };
  seen.pipeline = runPipeline(stream$.pipe(tap(note)), store ? { checkpoints: checkpointTo(store) } : {});
  seen.pipeline.done.catch((error) => (seen.error = error));
  pipelines.push(seen.pipeline);
  return seen;
}

/** A sink that takes nothing until it is released. */
function gate() {
  const state = { rows: [], release: undefined, sink: undefined };
  const released = new Promise((resolve) => (state.release = resolve));
  const write = async (rows) => {
    state.rows.push(...rows);
    await released;
  };
  state.sink = writeTo({ name: 'gate', open: () => ({ write }) }, { batchSize: 1 });
  return state;
}

describe('records', () => {
  it('keeps tombstones, empty values, missing keys and empty keys apart, both ways', async () => {
    const topic = await newTopic();
    const pairs = [
      ['a', ''],
      ['b', null],
      [null, 'x'],
      ['', '\ufeffé'],
    ];
    const reports = await valuesOf(create(pairs).pipe(writeKafka(cluster, topic)));
    expect(reports.reduce((sum, { rows }) => sum + rows, 0)).toBe(4);
    expect((await readAll(cluster, topic)).map(({ key, value }) => [key, value])).toEqual(pairs);
    expect(await valuesOf(readKafka(cluster, topic, { until: 'end', tombstones: 'keep' }))).toEqual(pairs);
  });

  it('names the place of a bad record, in an error or a dropped message', async () => {
    const topic = await newTopic();
    await produce(
      cluster,
      topic,
      ['1', '{', Buffer.from([34, 255, 34]), null, '2'].map((value) => ({ value })),
    );
    const options = { until: 'end', value: KafkaFormat.json() };
    await expect(valuesOf(readKafka(cluster, topic, options))).rejects.toThrow(
      `topic ${topic}, partition 0, offset 1: the value can't be read`,
    );
    const dropped = [];
    const good$ = readKafka(cluster, topic, { ...options, onError: 'drop' }).pipe(
      onDropped((one) => dropped.push(one)),
    );
    expect(await valuesOf(good$)).toEqual([
      [null, 1],
      [null, 2],
    ]);
    expect(dropped.map(({ value }) => value)).toMatchObject(
      [1, 2, 3].map((offset) => ({ topic, partition: 0, offset })),
    );
    expect(dropped[2].cause.message).toContain("tombstones: 'keep'");
  });

  it('carries timestamps and headers', async () => {
    const topic = await newTopic();
    const before = Date.now();
    const times = [5000, 0, -8.64e15, 8.64e15 - 1];
    const headers = ([key]) => ({ name: key, raw: new Uint8Array([0, 255]) });
    await valuesOf(
      of(...times.map((time) => element(['k', 'v'], time))).pipe(writeKafka(cluster, topic, { headers })),
    );
    const read$ = readKafka(cluster, topic, { until: 'end', parse: (_, record) => record });
    const results = await lastValueFrom(read$.pipe(toResults(), toArray()));
    expect(
      results.map(({ timestamp }) => (timestamp >= before && timestamp <= Date.now() ? 'now' : timestamp)),
    ).toEqual([5000, 1, 'now', 'now']);
    expect(results[1].value).toMatchObject({ topic, partition: 0, offset: 1, timestamp: 1 });
    expect(results[1].value.headers.map(([name, bytes]) => [name, [...bytes]])).toEqual([
      ['name', [107]],
      ['raw', [0, 255]],
    ]);
  });

  it("sends keys where Java's producer does", async () => {
    // What BuiltInPartitioner.partitionForKey of kafka-clients 4.4.0 gives for seven partitions.
    const java = {
      '': 2,
      a: 5,
      21: 3,
      foobar: 0,
      abc: 4,
      'a-little-bit-long-string': 1,
      'a-little-bit-longer-string': 0,
      été: 4,
      日本語: 6,
      'user-1': 3,
    };
    const topic = await newTopic(7);
    await valuesOf(create(Object.keys(java).map((key) => [key, 'v'])).pipe(writeKafka(cluster, topic)));
    expect(
      Object.fromEntries((await readAll(cluster, topic)).map(({ key, partition }) => [key, partition])),
    ).toEqual(java);
  });

  it('refuses bad options at once, and a missing topic at the start', async () => {
    expect(() => readKafka({ brokers: [] }, 't')).toThrow('brokers must be');
    expect(() => readKafka(cluster, '^t.*')).toThrow('the topic must be');
    expect(() => readKafka(cluster, 't', { value: 'json' })).toThrow('KafkaFormat.json()');
    expect(() => writeKafka(cluster, 't', { acks: 0 })).toThrow('no option');
    await expect(valuesOf(readKafka(cluster, 'absent'))).rejects.toThrow('there is no topic absent');
  });
});

describe('a bounded read', () => {
  it('ends on a transaction marker, and shows nothing that was aborted', async () => {
    const topic = await newTopic(3);
    await produce(cluster, topic, [at(0, 1), at(1, 2)], { inTransaction: true });
    const producer = await (await confluentClient(cluster)).producer(uniqueName('aborted'));
    const { native } = producer;
    const call = (method, ...args) =>
      new Promise((resolve, reject) =>
        native[method](...args, (error) => (error ? reject(error) : resolve())),
      );
    await call('beginTransaction');
    for (const { value, key } of outbound(topic, [at(1, 3)])) native.produce(topic, 1, value, key);
    await call('flush', 30_000);
    await call('abortTransaction', 30_000);
    await producer.close();
    await withAdmin(cluster, (admin) =>
      until(async () => (await admin.offsets([{ topic, partition: 1 }], 'stable'))[0] === 4),
    );
    expect((await valuesOf(readKafka(cluster, topic, { until: 'end' }))).sort()).toEqual([
      ['k', '1'],
      ['k', '2'],
    ]);
    expect(await valuesOf(readKafka(cluster, topic, { until: 'end', from: 'end' }))).toEqual([]);
  });

  it('keeps its first ends over a restart, and leaves the group at them', async () => {
    const [topic, store, groupId] = [await newTopic(), memoryStore(), uniqueName('group')];
    await produce(cluster, topic, numbered(5000));
    const read = () => readKafka(cluster, topic, { until: 'end', groupId, parse: ([, value]) => +value });
    const first = watch(
      read().pipe(tap((message) => message.value === 10 && void first.pipeline.suspend())),
      store,
    );
    expect((await first.pipeline.done).state).toBe('suspended');
    await produce(cluster, topic, numbered(10, 1, 5000));
    const second = watch(read(), store);
    await second.pipeline.done;
    expect(second.values.length).toBeGreaterThan(0);
    expect([...first.values, ...second.values]).toEqual(Array.from({ length: 5000 }, (_, n) => n));
    expect(await groupOffset(groupId, topic)).toBe(5000);
  });
});

describe('watermarks', () => {
  it('follows the slowest partition, however unevenly they are fetched', async () => {
    const topic = await newTopic(3);
    await produce(
      cluster,
      topic,
      Array.from({ length: 30_000 }, (_, n) => at(n % 3, n + 1)),
    );
    const seen = watch(readKafka(cluster, topic, { maxDelay: 100, partitionIdleTimeout: { minutes: 5 } }));
    await until(() => seen.values.length === 30_000);
    expect([seen.behind, seen.watermark]).toEqual([0, 29_898]);
    expect(seen.pipeline.steps()[0].heldBy).toBe(`partition 0 of ${topic}`);
  });

  it('gives each partition a policy of its own, and keeps both in the checkpoint', async () => {
    const [topic, store] = [await newTopic(2), memoryStore()];
    const watermark = { createState: () => ({ count: 0 }), onElement: (state) => ++state.count };
    const read = () =>
      readKafka(cluster, topic, {
        watermark,
        timestamp: ([, value]) => +value,
        partitionIdleTimeout: { minutes: 5 },
      });
    await produce(cluster, topic, [at(0, 50), at(0, 50), at(0, 50), at(1, 50)]);
    const first = watch(read(), store);
    await until(() => first.values.length === 4);
    expect(first.watermark).toBe(1);
    await first.pipeline.suspend();
    await produce(cluster, topic, [at(1, 60)]);
    const second = watch(read(), store);
    await until(() => second.values.length > 0);
    expect([second.values, second.watermark]).toEqual([[['k', '60']], 2]);
  });

  it('stops waiting for idle and never-written partitions, and waits again for one that wakes', async () => {
    const topic = await newTopic(3);
    await produce(cluster, topic, [at(0, 100), at(1, 10)]);
    const seen = watch(readKafka(cluster, topic, { partitionIdleTimeout: 4000 }));
    await until(() => seen.watermark === 100);
    await produce(cluster, topic, [at(1, 150)]);
    await until(() => seen.watermark === 150);
    await produce(cluster, topic, [at(0, 900)]);
    await until(() => seen.values.length === 4);
    expect(seen.watermark).toBe(150);
    await until(() => seen.watermark === 900);
  });

  it('closes windows by the clock after idleTimeout', async () => {
    const topic = await newTopic(2);
    await produce(cluster, topic, [at(0, 100), at(0, 200)]);
    const read$ = readKafka(cluster, topic, { idleTimeout: 200, partitionIdleTimeout: { minutes: 5 } });
    const seen = watch(read$.pipe(windowInto(FixedWindows.of(1000)), combinePerKey(Count.all())));
    await until(() => seen.values.length > 0);
    expect(seen.values).toEqual([['k', 2]]);
  });

  it('finds partitions that are added later, with and without a group', async () => {
    const topic = await newTopic();
    await produce(cluster, topic, [at(0, 1)]);
    const readers = [{}, { groupId: uniqueName('group') }].map((options) =>
      watch(readKafka(cluster, topic, options)),
    );
    await until(() => readers.every(({ values }) => values.length === 1));
    const admin = (await import('@confluentinc/kafka-javascript')).AdminClient.create({
      'bootstrap.servers': cluster.brokers[0],
    });
    await new Promise((resolve) => admin.createPartitions(topic, 3, 30_000, resolve));
    admin.disconnect();
    await createTopic(cluster, topic, 3);
    await produce(cluster, topic, [at(2, 2), at(0, 3)]);
    await until(() => readers.every(({ values, error }) => error || values.length >= 3));
    for (const { values } of readers)
      expect(values.map(([, value]) => value).sort()).toEqual(['1', '2', '3']);
  });
});

describe('offsets and groups', () => {
  it('commits only what a stored checkpoint covers, and counts each record once after a crash', async () => {
    const [topic, store, groupId] = [await newTopic(), memoryStore(), uniqueName('group')];
    let taken = 0;
    const counts = () =>
      readKafka(cluster, topic, { groupId, parse: (pair) => (taken++, pair) }).pipe(
        windowInto(FixedWindows.of(100)),
        combinePerKey(Count.all()),
      );
    await produce(cluster, topic, [at(0, 1), at(0, 2)]);
    const first = watch(counts(), store);
    await until(() => taken === 2);
    expect(await groupOffset(groupId, topic)).toBeUndefined();
    await first.pipeline.checkpoint();
    await produce(cluster, topic, [at(0, 3)]);
    await until(() => taken === 3);
    await first.pipeline.cancel();
    expect(await groupOffset(groupId, topic)).toBe(2);

    await produce(cluster, topic, [at(0, 200)]);
    const second = watch(counts(), store);
    await until(() => second.values.length > 0);
    expect(second.values).toEqual([['k', 3]]);
    await second.pipeline.cancel();

    // With no checkpoints it begins at the group's offsets, and never moves them.
    expect(await valuesOf(readKafka(cluster, topic, { groupId, until: 'end' }))).toEqual([
      ['k', '3'],
      ['k', '200'],
    ]);
    expect(await groupOffset(groupId, topic)).toBe(2);
  });

  it('pauses for a slow sink, stays in its group, and takes no pause for idleness', async () => {
    const [topic, groupId] = [await newTopic(3), uniqueName('group')];
    await produce(cluster, topic, [at(0, 10), at(0, 11), at(0, 12), at(1, 10)]);
    const impatient = {
      ...cluster,
      config: { 'session.timeout.ms': 3000, 'heartbeat.interval.ms': 500, 'max.poll.interval.ms': 3000 },
    };
    const slow = gate();
    const warn = jest.spyOn(console, 'warn');
    const read$ = readKafka(impatient, topic, { groupId, partitionIdleTimeout: 3000 });
    const seen = watch(read$.pipe(slow.sink), memoryStore());
    const source = () => seen.pipeline.steps()[0];
    await until(() => source()?.elementsOut >= 3);
    const taken = source().elementsOut;
    await produce(cluster, topic, [at(0, 500), at(1, 20)]);
    await sleep(7000);
    expect(source()).toMatchObject({ elementsOut: taken, watermark: -Infinity });
    slow.release();
    await until(() => slow.rows.length >= 6);
    expect(source().watermark).toBe(-Infinity);
    await seen.pipeline.checkpoint();
    expect([slow.rows.length, await groupOffset(groupId, topic), warn.mock.calls]).toEqual([6, 4, []]);
    warn.mockRestore();
    await until(() => source().watermark === 500);
  });

  it('turns a second pipeline with the same groupId away', async () => {
    const [topic, groupId] = [await newTopic(2), uniqueName('group')];
    await produce(cluster, topic, numbered(2, 2));
    const first = watch(readKafka(cluster, topic, { groupId }));
    await until(() => first.values.length === 2);
    await expect(valuesOf(readKafka(cluster, topic, { groupId }))).rejects.toThrow('has another member');
    await produce(cluster, topic, numbered(2, 2, 2));
    await until(() => first.values.length >= 4);
    expect(first.values.map(([, value]) => value).sort()).toEqual(['0', '1', '2', '3']);
  });

  it('says which offsets were deleted before they were read', async () => {
    const [topic, store] = [await newTopic(), memoryStore()];
    await produce(cluster, topic, numbered(3));
    const first = watch(readKafka(cluster, topic), store);
    const slow = gate();
    const paused = watch(readKafka(cluster, topic).pipe(slow.sink));
    await until(() => first.values.length === 3 && slow.rows.length > 0);
    await first.pipeline.suspend();
    await sleep(2500);
    await produce(cluster, topic, numbered(5));
    const admin = (await confluentClient(cluster)).admin();
    await admin.deleteRecordsBefore([{ topic, partition: 0, offset: 6 }]).finally(() => admin.close());
    const message = `topic ${topic}, partition 0: offsets 3 to 5 were deleted`;
    await expect(watch(readKafka(cluster, topic), store).pipeline.done).rejects.toThrow(message);
    slow.release();
    await expect(paused.pipeline.done).rejects.toThrow(message);
  });
});

describe('the sink', () => {
  it('has every record stored when it completes, in order for each key', async () => {
    const topic = await newTopic(3);
    const pairs = Array.from({ length: 20_000 }, (_, n) => [`${n % 5}`, n]);
    await valuesOf(create(pairs).pipe(writeKafka(cluster, topic, { value: KafkaFormat.json() })));
    const stored = await readAll(cluster, topic);
    expect(stored).toHaveLength(20_000);
    expect(stored.filter(({ key }) => key === '3').map(({ value }) => +value)).toEqual(
      pairs.filter(([key]) => key === '3').map(([, n]) => n),
    );
  });

  it('has every earlier record stored when a checkpoint is', async () => {
    const [topic, pairs$] = [await newTopic(), new Subject()];
    const { pipeline } = watch(
      pairs$.pipe(withEventTime(), writeKafka(cluster, topic, { maxWait: { hours: 1 } })),
      memoryStore(),
    );
    await pipeline.started;
    pairs$.next(['a', '1']);
    await pipeline.checkpoint();
    await pipeline.cancel();
    expect(await readAll(cluster, topic)).toMatchObject([{ key: 'a', value: '1' }]);
  });

  it("drops what can't be encoded if asked, and fails for what the broker refuses", async () => {
    const topic = await newTopic();
    const dropped = [];
    const write = writeKafka(cluster, topic, { value: KafkaFormat.json(), onError: 'drop' });
    const rows = [['a', NaN], ['b', undefined], [1, 1], 'no', ['\ud800', 1], ['c', { d: null }]];
    await valuesOf(
      create(rows).pipe(
        write,
        onDropped(({ value }) => dropped.push(value)),
      ),
    );
    expect(dropped).toEqual(rows.slice(0, 5));
    expect(await readAll(cluster, topic)).toMatchObject([{ key: 'c', value: '{"d":null}' }]);

    const tomorrow$ = of(element(['k', 'v'], Date.now() + 86_400_000));
    await expect(valuesOf(tomorrow$.pipe(writeKafka(cluster, topic)))).rejects.toThrow("timestamp: 'now'");
    expect(await valuesOf(tomorrow$.pipe(writeKafka(cluster, topic, { timestamp: 'now' })))).toEqual([
      { rows: 1 },
    ]);
    await expect(valuesOf(create([['k', 'x'.repeat(2e6)]]).pipe(writeKafka(cluster, topic)))).rejects.toThrow(
      'too large',
    );
  });
});

describe('a broker with TLS and SASL', () => {
  let folder, broker, secure;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'rxbeam-tls-'));
    const [keys, certificate] = [join(folder, 'keys.p12'), join(folder, 'broker.pem')];
    const keytool = (args) =>
      execFileSync(
        'keytool',
        [...args.split(' '), '-alias', 'broker', '-keystore', keys, '-storepass', 'for-tests'],
        { stdio: 'pipe', cwd: folder },
      );
    keytool('-genkeypair -keyalg EC -dname CN=broker -ext san=ip:127.0.0.1');
    keytool('-exportcert -rfc -file broker.pem');
    const [tlsPort] = await freePorts(1);
    broker = await startBroker((port, controllerPort) => [
      `listeners=PLAINTEXT://127.0.0.1:${port},CONTROLLER://127.0.0.1:${controllerPort},SASL_SSL://127.0.0.1:${tlsPort}`,
      `advertised.listeners=PLAINTEXT://127.0.0.1:${port},SASL_SSL://127.0.0.1:${tlsPort}`,
      'listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL',
      'sasl.enabled.mechanisms=PLAIN',
      'listener.name.sasl_ssl.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_ada="right";',
      `ssl.keystore.location=${keys}`,
      'ssl.keystore.type=PKCS12',
      'ssl.keystore.password=for-tests',
    ]);
    secure = (password) => ({
      brokers: [`127.0.0.1:${tlsPort}`],
      config: {
        'security.protocol': 'sasl_ssl',
        'ssl.ca.location': certificate,
        'sasl.mechanism': 'PLAIN',
        'sasl.username': 'ada',
        'sasl.password': password,
      },
    });
  });

  afterAll(async () => {
    await broker?.stop();
    rmSync(folder, { recursive: true });
  });

  it('is written and read with the right settings, and says when the password is wrong', async () => {
    const topic = await createTopic(broker.cluster, 'secret');
    await valuesOf(create([['a', '1']]).pipe(writeKafka(secure('right'), topic)));
    expect(await valuesOf(readKafka(secure('right'), topic, { until: 'end' }))).toEqual([['a', '1']]);
    await expect(valuesOf(readKafka(secure('wrong'), topic))).rejects.toThrow(/authentication/i);
  });

  it('may restart under a pipeline that copies a topic', async () => {
    const [from, to] = [
      await createTopic(broker.cluster, 'from', 2),
      await createTopic(broker.cluster, 'to'),
    ];
    const seen = watch(
      readKafka(secure('right'), from, { groupId: 'copy' }).pipe(writeKafka(secure('right'), to)),
    );
    const written = () => seen.values.reduce((sum, { rows }) => sum + rows, 0);
    await produce(broker.cluster, from, numbered(100, 2));
    await until(() => seen.error || written() === 100);
    await broker.restart('SIGKILL');
    await produce(broker.cluster, from, numbered(100, 2, 100));
    await until(() => seen.error || written() >= 200);
    expect(seen.error).toBeUndefined();
    expect((await readAll(broker.cluster, to)).map(({ value }) => +value).sort((a, b) => a - b)).toEqual(
      Array.from({ length: 200 }, (_, n) => n),
    );
  });
});
