import { setTimeout as sleep } from 'node:timers/promises';
import * as beam from 'rxbeam';
import { KafkaFormat, readKafka, resetOnKafka, writeKafka } from 'rxbeam/io/kafka';
import {
  createTopic,
  produce,
  readAll,
  sharedCluster as cluster,
  uniqueName,
  until,
  withAdmin,
  withConsumer,
} from './support';
import { linesIn, newTopic, outOf, run } from './workers';

const { mapElements, State, View } = beam;
const quiet = { ...cluster, config: { log_level: 0 } };
const numbered = (count, first = 0) =>
  Array.from({ length: count }, (_, n) => ({
    key: 'k',
    value: `${first + n}`,
    timestamp: 1000 * (first + n + 1),
  }));
const headersOf = ({ headers }) =>
  Object.fromEntries(headers.flatMap(Object.entries).map(([name, value]) => [name, String(value)]));
const counting = beam.statefulParDo({
  state: { count: State.combining(beam.Count.all()) },
  processElement: ([, value], { key, state }) => (
    state.count.add(),
    [[key, `${value}#${state.count.read()}`]]
  ),
});

let input, output, applicationId, warn;
beforeEach(async () => {
  [input, output, applicationId] = [await newTopic(), await newTopic(), uniqueName('app')];
  warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
});
afterEach(() => warn.mockRestore());

const through =
  (steps = [], reading = {}, to = quiet) =>
  () =>
    readKafka(to, input, { name: 'in', ...reading }).pipe(...steps, writeKafka(to, output, { name: 'out' }));
const written = (count) =>
  until(async () => (await linesIn(output)).length >= count).then(() => linesIn(output));

async function runUntil(count, pipeline = through([counting]), options = {}) {
  const worker = run(pipeline, { applicationId, ...options });
  return Promise.race([written(count), worker.done]).finally(() => worker.stop());
}

async function makeAnew(topic, config) {
  await withAdmin(cluster, async (admin) => {
    await admin.deleteTopic(topic);
    await until(async () => !(await admin.describe([topic])).has(topic));
  });
  await createTopic(cluster, topic, 1, config);
}

const deleteRecords = (topic, offset) =>
  withAdmin(cluster, (admin) => admin.deleteRecordsBefore([{ topic, partition: 0, offset }]));
const endOf = (topic) =>
  withAdmin(cluster, async (admin) => (await admin.offsets([{ topic, partition: 0 }], 'high'))[0]);

describe('nothing is skipped', () => {
  test('a topic that was made anew is noticed, running or not, until the group is moved into it', async () => {
    const store = beam.memoryStore();
    const embedded = () =>
      beam.runPipeline(readKafka(quiet, input), { checkpoints: beam.checkpointTo(store) });
    await produce(cluster, input, numbered(2));
    const [worker, pipeline] = [run(through([counting]), { applicationId, onRetry() {} }), embedded()];
    pipeline.done.catch(() => {});
    await written(2);
    await until(() => outOf(pipeline, 'readKafka') === 2);
    await pipeline.checkpoint();
    await makeAnew(input);
    for (const { done } of [worker, pipeline]) await expect(done).rejects.toThrow('made anew');
    await produce(cluster, input, numbered(3, 5));
    for (const start of [embedded, () => run(through([counting]), { applicationId })])
      await expect(start().done).rejects.toThrow('made anew');
    await withConsumer(cluster, applicationId, (consumer) =>
      consumer.commit([{ topic: input, partition: 0, offset: 0 }]),
    );
    expect(await runUntil(5)).toEqual(['k 0#1', 'k 1#2', 'k 5#3', 'k 6#4', 'k 7#5']);
  });

  test('records that are deleted ahead of a slow worker end it, once its stored offsets have said so too', async () => {
    await produce(cluster, input, numbered(40_000));
    const stalled = beam.mapAsync(() => new Promise(() => {}), { name: 'call' });
    const worker = run(through([stalled]), { applicationId });
    await until(() => outOf(worker) > 0);
    await withAdmin(cluster, (admin) =>
      admin.deleteRecordsBefore([{ topic: input, partition: 0, offset: 39_000 }]),
    );
    await expect(worker.done).rejects.toThrow('to 38999 were deleted before they were read');
  });

  test('a state topic that has lost some or all of its records is refused', async () => {
    const state = await createTopic(cluster, `${applicationId}-state`);
    await produce(cluster, input, [{ key: 'quiet', value: 'x' }]);
    await runUntil(1);
    const end = await endOf(state);
    await produce(cluster, input, [{ key: 'busy', value: 'x' }]);
    await runUntil(2);
    await deleteRecords(state, end);
    await expect(runUntil(3)).rejects.toThrow(/-state has lost records of partition 0: it has \d of \d/);
    await makeAnew(state);
    await expect(runUntil(3)).rejects.toThrow("it is empty, though the group's offsets show work done");
  });

  test('a worker that is running writes lost state again, with a warning', async () => {
    const state = await createTopic(cluster, `${applicationId}-state`);
    await produce(cluster, input, numbered(1));
    const worker = run(through([counting]), { applicationId });
    await written(1);
    await sleep(1000);
    await deleteRecords(state, await endOf(state));
    await until(() => warn.mock.calls.length > 0);
    await worker.stop();
    await produce(cluster, input, numbered(1, 1));
    expect([await runUntil(2), warn.mock.calls]).toEqual([
      ['k 0#1', 'k 1#2'],
      [[expect.stringContaining('cleanup.policy')]],
    ]);
  });

  test("from: 'end' is fixed once a run has started, even if it is killed at once", async () => {
    await produce(cluster, input, numbered(2));
    const [store, seen] = [beam.memoryStore(), []];
    const embedded = () =>
      beam.runPipeline(
        readKafka(quiet, input, { from: 'end' }).pipe(mapElements(([, value]) => seen.push(value))),
        { checkpoints: beam.checkpointTo(store) },
      );
    const [first, worker] = [embedded(), run(through([], { from: 'end' }), { applicationId })];
    await Promise.all([first.started.then(() => first.cancel()), worker.started.then(() => worker.stop())]);
    await produce(cluster, input, numbered(2, 2));
    const second = embedded();
    expect(await runUntil(2, through([], { from: 'end' }))).toEqual(['k 2', 'k 3']);
    await until(() => seen.length >= 2).finally(() => second.cancel());
    expect(seen).toEqual(['2', '3']);
  });

  test('a partition that is added is read from its start', async () => {
    const worker = run(through([counting], { from: 'end' }), { applicationId });
    await worker.started;
    await withAdmin(
      cluster,
      ({ native }) => new Promise((resolve) => native.createPartitions(input, 2, 30_000, resolve)),
    );
    await createTopic(cluster, input, 2);
    await produce(cluster, input, [{ key: 'k', value: 'new', partition: 1 }]);
    expect(await written(1)).toEqual(['k new#1']);
  });
});

describe('nothing is retried for ever', () => {
  test.each([
    [{ 'cleanup.policy': 'compact' }, {}, 'takes no record without a key'],
    [{}, { 'message.timeout.ms': 300_000 }, 'message.timeout.ms'],
    [{}, { 'transaction.timeout.ms': 3_600_000 }, 'Lower transaction.timeout.ms'],
    [{}, { 'no.such.setting': 1 }, 'no.such.setting'],
    [{ 'max.message.bytes': '100' }, {}, /out: a record of about \d+ bytes is too large.*deadLetterTopic/],
  ])('%j with %j ends the worker with its cause', async (ofTopic, config, message) => {
    output = await newTopic(1, ofTopic);
    await produce(cluster, input, [{ value: 'x'.repeat(200) }]);
    const onRetry = jest.fn();
    await expect(
      run(through([], {}, { ...cluster, config: { ...config, log_level: 0 } }), { applicationId, onRetry })
        .done,
    ).rejects.toThrow(message);
    expect(onRetry).not.toHaveBeenCalled();
  });

  test('an output topic that is deleted ends the worker', async () => {
    const worker = run(through(), { applicationId });
    await worker.started;
    await withAdmin(cluster, (admin) => admin.deleteTopic(output));
    await expect(worker.done).rejects.toThrow(`there is no topic ${output}`);
  });

  test('a firing that no transaction has time for ends the worker', async () => {
    await produce(cluster, input, numbered(1));
    const slow = {
      ...cluster,
      config: { log_level: 0, 'transaction.timeout.ms': 1000, 'batch.num.messages': 1, 'max.in.flight': 1 },
    };
    const firing = beam.flatMapElements(() => Array(60_000).fill(['k', 'v']));
    await expect(run(through([firing], {}, slow), { applicationId, onRetry() {} }).done).rejects.toThrow(
      'has run out of time 3 times',
    );
    expect(await linesIn(output)).toEqual([]);
  });

  test.each([100_000, 5000])('small records fit a topic whose limit is %d bytes', async (limit) => {
    output = await newTopic(1, { 'max.message.bytes': `${limit}` });
    await produce(cluster, input, numbered(600));
    const onRetry = jest.fn();
    const lines = await runUntil(600, through([mapElements(([key, value]) => [key, value.padEnd(2000)])]), {
      onRetry,
    });
    expect([new Set(lines).size, lines.length, onRetry.mock.calls]).toEqual([600, 600, []]);
  });
});

describe('what an operator needs', () => {
  test('drops and oversized results go to the dead-letter topic, whole and once', async () => {
    const deadLetterTopic = await newTopic(2, { 'max.message.bytes': '400000' });
    output = await newTopic(1, { 'max.message.bytes': '50000' });
    const sizes = ['1', '{', '60000', '-1', '1500000', '2'];
    await produce(
      cluster,
      input,
      sizes.map((value) => ({ key: 'k', value, headers: [{ trace: 'abc' }] })),
    );
    const widened = mapElements(([key, size]) => [key, 'xy'.repeat(size).slice(0, size)], {
      onError: 'drop',
      name: 'widen',
    });
    const pipeline = through([widened], { value: KafkaFormat.json(), onError: 'drop' });
    expect(await runUntil(2, pipeline, { deadLetterTopic })).toEqual(['k x', 'k xy']);
    await produce(cluster, input, [{ key: 'k', value: '3' }]);
    await runUntil(3, pipeline, { deadLetterTopic });
    const letters = (await readAll(cluster, deadLetterTopic)).map((record) => ({
      ...headersOf(record),
      value: record.value,
    }));
    const from = (step) => letters.filter((letter) => letter['rxbeam.step'] === step);
    expect(from('in')).toMatchObject([
      { value: '{', trace: 'abc', 'rxbeam.topic': input, 'rxbeam.offset': '1', 'rxbeam.reason': 'error' },
    ]);
    expect(from('widen')).toMatchObject([
      { value: '["k",-1]', 'rxbeam.error': expect.stringContaining('Invalid count') },
    ]);
    const [whole, ...parts] = from('out');
    expect(whole).toMatchObject({
      value: 'xy'.repeat(30_000),
      'rxbeam.reason': 'tooLarge',
      'rxbeam.topic': output,
    });
    expect(parts.map((part) => [part['rxbeam.partStart'], part['rxbeam.size']])).toEqual(
      [0, 1, 2, 3].map((n) => [`${n * 375_000}`, '1500000']),
    );
    expect([parts.map(({ value }) => value).join('') === 'xy'.repeat(750_000), warn.mock.calls]).toEqual([
      true,
      [],
    ]);
  });

  test('an application is reset, or moved to a time, once its workers have stopped', async () => {
    await produce(cluster, input, numbered(3));
    const pipeline = through([counting]);
    const worker = run(pipeline, { applicationId });
    await written(3);
    await expect(resetOnKafka(pipeline, { applicationId })).rejects.toThrow('has workers');
    await worker.stop();
    await resetOnKafka(pipeline, { applicationId, to: new Date(2500) });
    expect(await runUntil(4)).toEqual(['k 0#1', 'k 1#2', 'k 2#1', 'k 2#3']);
    await resetOnKafka(pipeline, { applicationId });
    expect(await runUntil(7)).toEqual(['k 0#1', 'k 0#1', 'k 1#2', 'k 1#2', 'k 2#1', 'k 2#3', 'k 2#3']);
  });

  test.each([1, 7])('three tasks read a side input of %d partitions', async (partitions) => {
    const table = await newTopic(partitions);
    input = await newTopic(3);
    const keys = Array.from({ length: 20 }, (_, n) => `key ${n}`);
    await produce(
      cluster,
      table,
      keys.map((key) => ({ key, value: key.toUpperCase() })),
    );
    await produce(
      cluster,
      input,
      keys.map((key) => ({ key, value: 'x' })),
    );
    const pipeline = () => {
      const sideInputs = { names: View.map(readKafka(quiet, table, { until: 'end' })) };
      return through([beam.parDo(([key], { side }) => [[key, side.names.get(key)]], { sideInputs })])();
    };
    const worker = run(pipeline, { applicationId });
    expect([await written(20), worker.partitions]).toEqual([
      keys.map((key) => `${key} ${key.toUpperCase()}`).sort(),
      [0, 1, 2],
    ]);
  });

  test('formats may be asynchronous, and keep their order', async () => {
    await produce(cluster, input, [...numbered(20), { key: 'k', value: 'bad' }]);
    const later = (value) => sleep(Number(value) % 3, value);
    const decode = async (bytes) =>
      String(bytes) === 'bad' ? Promise.reject(new Error('no')) : Number(await later(String(bytes)));
    const encode = async (n) =>
      n === 7 ? Promise.reject(new Error('no')) : Buffer.from(await later(`${n}`));
    const dropped = [];
    const pipeline = (until) =>
      readKafka(quiet, input, { value: { decode }, onError: 'drop', until }).pipe(
        writeKafka(quiet, output, { value: { encode }, onError: 'drop' }),
        beam.onDropped(({ value }) => dropped.push(value.offset ?? value[1])),
      );
    await beam.runPipeline(pipeline('end')).done;
    await runUntil(38, pipeline);
    const once = numbered(20).flatMap(({ value }) => (value === '7' ? [] : value));
    expect([(await readAll(cluster, output)).map(({ value }) => value), dropped.sort()]).toEqual([
      [...once, ...once],
      [20, 20, 7, 7],
    ]);
  });
});
