import { setTimeout as sleep } from 'node:timers/promises';
import { combinePerKey, Count, FixedWindows, mapAsync, mapElements, windowInto } from 'rxbeam';
import { KafkaFormat, readKafka, writeKafka } from 'rxbeam/io/kafka';
import { countPages } from '../../examples/kafka-counter/count-pages';
import { confluentClient } from '../../src/io/kafka/client/confluent';
import {
  createTopic,
  produce,
  readAll,
  sharedCluster as cluster,
  uniqueName,
  until,
  withConsumer,
} from './support';
import { outOf, run } from './workers';

async function setUp(partitions = 2) {
  const input = await createTopic(cluster, uniqueName('in'), partitions);
  const output = await createTopic(cluster, uniqueName('out'));
  const applicationId = uniqueName('app');
  const counting =
    (size = 1000) =>
    () =>
      readKafka(cluster, input, { name: 'in' }).pipe(
        mapElements(([, word]) => [word, 1]),
        windowInto(FixedWindows.of(size)),
        combinePerKey(Count.all(), { name: 'count' }),
        writeKafka(cluster, output, { value: KafkaFormat.json() }),
      );
  const inEach = (value, timestamp) =>
    produce(
      cluster,
      input,
      Array.from({ length: partitions }, (_, partition) => ({ partition, value, timestamp })),
    );
  const results = async () =>
    (await readAll(cluster, output)).map(({ key, value }) => `${key} ${value}`).sort();
  return { input, output, applicationId, counting, inEach, results };
}

test('stopping commits, the next worker goes on, and what has expired leaves the state topic', async () => {
  const { input, applicationId, counting, inEach, results } = await setUp();
  await inEach('tea', 1100);
  const first = run(counting(), { applicationId, commitEvery: { hours: 1 } });
  await until(() => outOf(first) === 2);
  expect(first.partitions).toEqual([0, 1]);
  await first.stop();
  expect(first.state).toBe('stopped');
  const partitions = [0, 1].map((partition) => ({ topic: input, partition }));
  expect(
    await withConsumer(cluster, applicationId, (consumer) => consumer.committed(partitions)),
  ).toMatchObject([{ offset: 1 }, { offset: 1 }]);

  await inEach('tea', 1200);
  await inEach('cake', 5000);
  const second = run(counting(), { applicationId });
  await until(async () => (await results()).length > 0);
  expect(outOf(second)).toBe(4);
  await second.stop();
  expect(await results()).toEqual(['tea 4']);
  const windows = (await readAll(cluster, `${applicationId}-state`)).filter(({ key }) =>
    key.startsWith('1/'),
  );
  const left = new Map(windows.map(({ partition, key, value }) => [`${partition} ${key}`, value]));
  expect([...left.values()].filter((value) => value !== null)).toHaveLength(1);
  expect([...left.values()]).toContain(null);
});

test('state whose windows have changed is refused, until it may be discarded', async () => {
  const { applicationId, counting, inEach, results } = await setUp(1);
  await inEach('tea', 1100);
  const first = run(counting(), { applicationId });
  await until(() => outOf(first) === 1);
  await first.stop();
  await expect(run(counting(2000), { applicationId }).done).rejects.toThrow(/discard: \["count"\]/);
  await inEach('cake', 1200);
  await inEach('end', 9000);
  run(counting(2000), { applicationId, discard: ['count'] });
  await until(async () => (await results()).length > 0);
  expect(await results()).toEqual(['cake 1']);
});

test('records that were deleted before they were read are an error, until the group is moved past them', async () => {
  const { input, applicationId, counting, inEach, results } = await setUp(1);
  await inEach('tea', 1100);
  const first = run(counting(), { applicationId });
  await until(() => outOf(first) === 1);
  await first.stop();
  for (const timestamp of [1200, 1300]) await inEach('tea', timestamp);
  const admin = (await confluentClient(cluster)).admin();
  await admin.deleteRecordsBefore([{ topic: input, partition: 0, offset: 3 }]).finally(() => admin.close());
  await expect(run(counting(), { applicationId }).done).rejects.toThrow(
    `topic ${input}, partition 0: offsets 1 to 2 were deleted`,
  );
  await withConsumer(cluster, applicationId, (consumer) =>
    consumer.commit([{ topic: input, partition: 0, offset: 3 }]),
  );
  await inEach('end', 9000);
  run(counting(), { applicationId });
  await until(async () => (await results()).length > 0);
  expect(await results()).toEqual(['tea 1']);
});

test('a missing topic is refused', async () => {
  const { input, output, applicationId } = await setUp();
  const copy =
    (...topics) =>
    () =>
      topics.map((topic) => readKafka(cluster, topic).pipe(writeKafka(cluster, output)));
  await expect(run(copy('missing'), { applicationId }).done).rejects.toThrow('there is no topic missing');
  await expect(run(copy(input), { applicationId, deadLetterTopic: 'absent' }).done).rejects.toThrow(
    'deadLetterTopic: there is no topic absent',
  );
  await expect(run(copy(input), { applicationId, deadLetterTopic: input }).done).rejects.toThrow(
    'is an input',
  );
});

test('the example counts views by page and minute, whatever their partitions', async () => {
  const { input, output, applicationId, results } = await setUp(3);
  const view = (page, at, partition) => ({ partition, value: JSON.stringify({ page, at }) });
  await produce(cluster, input, [
    view('/', 1000, 0),
    view('/', 2000, 1),
    view('/tea', 3000, 1),
    view('/', 4000, 2),
  ]);
  await produce(
    cluster,
    input,
    [0, 1, 2].map((partition) => view('/', 100_000, partition)),
  );
  run(() => countPages(cluster, input, output), { applicationId });
  await until(async () => (await results()).length === 2);
  expect(await results()).toEqual(['/ {"minute":0,"views":3}', '/tea {"minute":0,"views":1}']);
});

test('a slow async step holds back the fetching, and its calls in flight survive a stop', async () => {
  const { input, output, applicationId, results } = await setUp(1);
  const numbers = Array.from({ length: 12_000 }, (_, number) => `${number}`);
  await produce(
    cluster,
    input,
    numbers.map((value) => ({ key: 'n', value })),
  );
  const copying = (call) => () =>
    readKafka(cluster, input, { name: 'in' }).pipe(mapAsync(call), writeKafka(cluster, output));
  const stuck = run(
    copying(() => new Promise(() => {})),
    { applicationId },
  );
  await until(() => outOf(stuck) >= 2000);
  await sleep(2500);
  expect(outOf(stuck)).toBeLessThan(8000);
  await stuck.stop();
  run(
    copying(async (pair) => pair),
    { applicationId },
  );
  await until(async () => (await results()).length >= numbers.length);
  expect(await results()).toEqual(numbers.map((number) => `n ${number}`).sort());
});
