// Rule 4 on the engine, on default settings.
import fc from 'fast-check';
import * as beam from 'rxbeam';
import { KafkaFormat, writeKafka } from 'rxbeam/io/kafka';
import { check } from '../support';
import { Cluster, nowhere, read } from './cluster';

const { combinePerKey, Count, FixedWindows, mapElements, Sum, View, windowInto } = beam;
const live = (topic, options) => read(topic, { until: undefined, maxDelay: 0, ...options });
const tens = windowInto(FixedWindows.of(10));

function clusterOf(build, topics = ['a']) {
  const late = [];
  const pipeline = () =>
    build().pipe(
      beam.onDropped((dropped) => late.push(dropped)),
      writeKafka(nowhere, 'out', { value: KafkaFormat.json() }),
    );
  const cluster = new Cluster(pipeline, 3, Object.fromEntries(topics.map((topic) => [topic, []]))).startAll();
  const send = (partition, timestamp, key = 'k', topic = 'a') =>
    cluster.append({ topic, partition, timestamp, key: Buffer.from(key), value: Buffer.from('1') });
  return Object.assign(cluster, {
    late,
    send,
    total: () => cluster.values.reduce((sum, value) => sum + Number(value), 0),
  });
}

const counts = (options) => () => live('a', options).pipe(tens, combinePerKey(Count.all()));
const totals = () =>
  counts()().pipe(
    mapElements(([, count]) => ['all', count]),
    combinePerKey(Sum.of()),
  );

test('records in time order are never late, whatever the quiet spells, stalls and crashes', () => {
  const move = fc.oneof(
    fc.record({ burst: fc.array(fc.tuple(fc.nat(2), fc.constantFrom(...'abcde')), { maxLength: 8 }) }),
    fc.record({
      millis: fc.constantFrom(250, 1500, 13_000),
      tasks: fc.subarray([0, 1, 2], { minLength: 1 }),
    }),
    fc.record({ millis: fc.constant(13_000) }),
    fc.record({ crash: fc.nat(2) }),
  );
  check(
    fc.property(fc.array(move, { maxLength: 14, size: 'max' }), (moves) => {
      const cluster = clusterOf(totals);
      let sent = 0;
      for (const { burst = [], millis = 0, tasks, crash } of moves) {
        for (const [partition, key] of burst) cluster.send(partition, 7 * sent++, key);
        cluster.run(millis, tasks);
        if (crash !== undefined) cluster.start(crash);
      }
      cluster.send(0, 1e6);
      expect([cluster.run(15_000).total(), cluster.late]).toEqual([sent, []]);
    }),
    30,
  );
});

test('a task that was idle when it died holds the watermark', () => {
  const cluster = clusterOf(counts()).run(13_000);
  cluster.send(2, 1);
  cluster.send(0, 2);
  cluster.send(0, 100);
  expect(cluster.run(30_000, [0, 1]).values).toEqual([]);
  cluster.start(2);
  expect([cluster.run(13_000).values, cluster.late]).toEqual([['2'], []]);
});

test('a burst that reaches one partition a little before the others makes nothing late', () => {
  const cluster = clusterOf(counts()).run(13_000);
  cluster.send(0, 100);
  cluster.run(1000).send(1, 5);
  cluster.send(1, 100);
  expect([cluster.run(3000).values, cluster.late]).toEqual([['1'], []]);
});

test('idleTimeout waits for silence in every partition, and then closes windows by the clock', () => {
  const cluster = clusterOf(counts({ idleTimeout: 20_000 }));
  cluster.send(1, 1);
  cluster.run(15_000).send(0, 2);
  expect(cluster.run(15_000).values).toEqual([]);
  expect(cluster.run(8000).values).toEqual(['2']);
});

test('an idle side input lets the main input pass, but not on the word of a task that has died', () => {
  const looking = () =>
    live('a').pipe(
      tens,
      beam.parDo(([key], { side }) => [[key, side.b.length]], {
        sideInputs: { b: View.list(live('b', { idleTimeout: 2000 }).pipe(tens)) },
      }),
    );
  const cluster = clusterOf(looking, ['a', 'b']);
  for (const time of [1, 21]) cluster.send(0, time);
  expect(cluster.run(5000).values).toEqual(['0']);
  cluster.run(4000, [0, 1]).send(2, 22, 'k', 'b');
  cluster.send(0, 50);
  expect(cluster.run(5000, [0, 1]).values).toEqual(['0']);
  expect(cluster.run(9000).values).toEqual(['0', '0', '1']);
});

test('a quiet application writes nothing', () => {
  const cluster = clusterOf(totals);
  cluster.send(0, 5);
  const written = () => cluster.log('shuffle').length + cluster.log('state').length;
  const before = (cluster.run(15_000), written());
  expect((cluster.run(15_000), written())).toBe(before);
});
