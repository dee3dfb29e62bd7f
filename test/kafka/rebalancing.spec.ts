import { setTimeout as sleep } from 'node:timers/promises';
import * as beam from 'rxbeam';
import { KafkaFormat, readKafka, writeKafka } from 'rxbeam/io/kafka';
import { produce, sharedCluster as cluster, uniqueName, until } from './support';
import { linesIn, newTopic, outOf, run } from './workers';

async function application(partitions) {
  const [input, output, applicationId] = [await newTopic(partitions), await newTopic(), uniqueName('app')];
  const counting = beam.statefulParDo(
    {
      state: { count: beam.State.combining(beam.Count.all()) },
      processElement: (_, { key, state }) => (state.count.add(), [[key, state.count.read()]]),
    },
    { name: 'count' },
  );
  // The function is called once more for each worker, to see what the pipeline needs.
  const app = { input, output, restores: 0 };
  app.start = (config = {}, ...more) => {
    const tuned = { ...cluster, config };
    app.restores--;
    const pipeline = () => (
      app.restores++,
      readKafka(tuned, input, { name: 'in' }).pipe(
        ...more,
        counting,
        writeKafka(tuned, output, { value: KafkaFormat.json() }),
      )
    );
    return run(pipeline, { applicationId, onRetry() {} });
  };
  return app;
}

const sharesOf = (workers) =>
  workers
    .map(({ partitions }) => partitions.length)
    .sort()
    .join('');
const keys = Array.from({ length: 30 }, (_, n) => ({ key: `key ${n}`, value: 'x' }));
const countsTo = (rounds) =>
  keys.flatMap(({ key }) => Array.from({ length: rounds }, (_, n) => `${key} ${n + 1}`)).sort();

test('a rebalance restores only the tasks that move, and a new version can be rolled out', async () => {
  const app = await application(6);
  const workers = [app.start(), app.start(), app.start()];
  await until(() => sharesOf(workers) === '222');
  await produce(cluster, app.input, keys);
  await until(async () => (await linesIn(app.output)).length === 30);

  app.restores = 0;
  const before = workers.map(({ partitions }) => partitions);
  const fourth = app.start();
  await fourth.started;
  expect([fourth.partitions.length, app.restores]).toEqual([1, 1]);
  workers.forEach(({ partitions }, index) =>
    expect(before[index]).toEqual(expect.arrayContaining(partitions)),
  );
  await fourth.stop();
  await until(() => sharesOf(workers) === '222');

  app.restores = 0;
  for (let index = 0; index < 3; index++) {
    await Promise.all([workers[index].stop(), produce(cluster, app.input, keys)]);
    await until(() => sharesOf(workers) === '033');
    workers[index] = app.start({}, beam.filterElements(Boolean));
    await until(() => sharesOf(workers) === '222');
  }
  expect(app.restores).toBe(12);
  await until(async () => (await linesIn(app.output)).length >= 120);
  expect(await linesIn(app.output)).toEqual(countsTo(4));
  const answers = await Promise.allSettled(workers.map((worker) => worker.stateOf('count', 'key 7')));
  expect(answers.flatMap(({ value = [] }) => value)).toMatchObject([{ value: { count: 4 } }]);
  expect(answers.find(({ reason }) => reason).reason.message).toMatch('which this worker does not have');
});

test('a restore that takes longer than max.poll.interval.ms ends, and is not begun again', async () => {
  const app = await application(2);
  const first = app.start();
  for (let round = 1; round <= 15; round++) {
    await produce(cluster, app.input, keys);
    await until(() => outOf(first) === 30 * round);
    await sleep(150);
  }
  await first.stop();
  const slow = {
    'max.poll.interval.ms': 3000,
    'session.timeout.ms': 3000,
    'heartbeat.interval.ms': 200,
    'max.partition.fetch.bytes': 1,
    'fetch.min.bytes': 1_000_000,
    'fetch.wait.max.ms': 300,
  };
  app.restores = 0;
  const workers = [app.start(slow)];
  await sleep(1000);
  workers.push(app.start(slow));
  await produce(cluster, app.input, keys);
  await until(async () => (await linesIn(app.output)).length >= 30 * 16);
  expect([await linesIn(app.output), sharesOf(workers), app.restores]).toEqual([countsTo(16), '11', 2]);
});
