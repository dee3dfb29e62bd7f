import * as beam from 'rxbeam';
import { writeText } from 'rxbeam/io/text';
import { runOnKafka, writeKafka } from 'rxbeam/io/kafka';
import { delay, merge, of, tap } from 'rxjs';
import { partitionOf } from '../../src/cluster/partitioner';
import { Cluster, nowhere, read, write } from './cluster';

const { combinePerKey, Count, FixedWindows, windowInto } = beam;
const counted = (pairs$) =>
  write(pairs$.pipe(windowInto(FixedWindows.of(10)), combinePerKey(Count.all(), { name: 'count' })));
const live = (options) => read('a', { until: undefined, maxDelay: 0, ...options });
const sizeOf = (records, topic) => records.filter((record) => record.topic === topic).length;

test.each([
  [
    'a sort',
    () => write(read('a').pipe(beam.sortByEventTime({ name: 'order' }))),
    /^order can't run on Kafka: no task sees/,
  ],
  [
    'another source',
    () => write(beam.create([1], { name: 'ones' })),
    /can't run on Kafka: its input is not from Kafka/,
  ],
  [
    'a flatten with another source',
    () => write(beam.flatten(read('a'), beam.create([1]))),
    /^flatten can't run.*not from Kafka/,
  ],
  [
    'another sink',
    () => read('a').pipe(beam.mapElements(String), writeText('never/written', { name: 'file' })),
    /^file can't run.*only writeKafka/,
  ],
  ['a delay', () => counted(read('a').pipe(delay(5))), /can't run on Kafka: an operator before it delays/],
  ['a plain merge', () => counted(merge(read('a'), read('b'))), /can't run on Kafka: .*Use flatten/],
  [
    'a group of its own',
    () => counted(read('a', { groupId: 'mine' })),
    /^a can't run on Kafka: the applicationId is the group/,
  ],
  [
    'another cluster',
    () => read('a').pipe(writeKafka({ brokers: ['elsewhere:1'] }, 'out', { name: 'copy' })),
    /^copy can't run.*one cluster/,
  ],
  ['no input', () => of(1), /it has no readKafka/],
  ['no stream', () => nowhere, /one or more sinks/],
])('%s is refused at the start', (_, pipeline, message) => {
  expect(() => runOnKafka(pipeline, { applicationId: 'app' })).toThrow(message);
});

test('an applicationId must be able to name a topic', () => {
  expect(() => runOnKafka(() => counted(read('a')), { applicationId: 'a b' })).toThrow(/applicationId/);
});

test('plain RxJS operators that pass messages straight on may stand between steps', () => {
  const a = [
    ['x', 1, 3, 0],
    ['x', 1, 4, 1],
  ];
  expect(
    new Cluster(() => counted(read('a').pipe(tap(() => {}))), 2, { a }).startAll().settle().values,
  ).toEqual(["[ 'x', 2 ]"]);
});

test('a commit holds only the state that has changed', () => {
  const a = Array.from({ length: 101 }, (_, n) => [`key ${n % 100}`, n, 5]);
  const cluster = new Cluster(() => counted(live()), 1, { a }).startAll();
  const windowsWritten = () => cluster.commit(0).filter(({ key }) => String(key).startsWith('1/')).length;
  cluster.fetch(0, 'a', 100);
  expect(windowsWritten()).toBe(100);
  cluster.fetch(0, 'a');
  expect(windowsWritten()).toBe(1);
  expect(cluster.settle().commit(0)).toEqual([]);
});

test("elements whose key is still their record's don't cross the shuffle topic", () => {
  const a = Array.from({ length: 300 }, (_, n) => [`key ${n}`, n, 5]);
  const cluster = new Cluster(() => counted(read('a')), 3, { a }).startAll().settle();
  expect(cluster.values).toHaveLength(300);
  for (const partition of [0, 1, 2])
    expect(Buffer.concat(cluster.log('shuffle', partition).map(({ value }) => value)).includes('key ')).toBe(
      false,
    );
});

test('the slowest task holds every watermark, until it is idle', () => {
  const a = [
    ['x', 1, 3, 0],
    ['x', 1, 50, 0],
    ['x', 1, 4, 1],
  ];
  const cluster = new Cluster(() => counted(live({ partitionIdleTimeout: 1000 })), 3, { a })
    .startAll()
    .settle();
  expect(cluster.values).toEqual([]);
  expect(cluster.members[0].task.steps().find(({ name }) => name === 'count/shuffle').heldBy).toMatch(
    'partition 2',
  );
  expect(cluster.run(4000).values).toEqual(["[ 'x', 2 ]"]);
});

test('elements and state larger than a record are cut up, and come back whole', () => {
  const text = 'x'.repeat(700_000);
  const lengths = () =>
    write(
      read('a').pipe(
        beam.groupByKey(),
        beam.mapElements(([, texts]) => texts.map((each) => each === text)),
      ),
    );
  const cluster = new Cluster(lengths, 2, {
    a: [
      ['k', text, 1, 0],
      ['k', text, 2, 1],
    ],
  }).startAll();
  for (const partition of [0, 1]) cluster.fetch(partition, 'a');
  const records = [0, 1].flatMap((partition) => cluster.commit(partition));
  expect(sizeOf(records, 'shuffle')).toBeGreaterThan(4);
  expect(Math.max(...records.map(({ value }) => value?.length ?? 0))).toBeLessThan(600_000);
  expect(cluster.startAll().settle().values).toEqual(['[ true, true ]']);
});

test('an instance that has no coder is an error that names the step', () => {
  class Money {}
  const a = [
    ['x', 1, 3, 0],
    ['x', 1, 4, 1],
  ];
  const pipeline = (step) => () =>
    write(
      read('a').pipe(
        beam.mapElements(([key]) => [key, new Money()]),
        step,
      ),
    );
  for (const step of [beam.groupByKey({ name: 'all' }), beam.latestPerKey({ name: 'all' })])
    expect(() => new Cluster(pipeline(step), 2, { a }).startAll().settle()).toThrow(
      /all.*holds an instance of Money/,
    );
});

test('a record of a later format is refused', () => {
  const cluster = new Cluster(() => counted(read('a')), 1, { a: [] }).startAll();
  cluster.append({ topic: 'shuffle', partition: 0, value: Buffer.from([99]) });
  expect(() => cluster.settle()).toThrow(/format 99.*Upgrade rxbeam/);
});

test("a key's task never changes, and for text and bytes it is where Java's producer sends it", () => {
  const keys = ['', 'a', 'foobar', 'a-little-bit-long-string', 'été'];
  expect(keys.map((key) => partitionOf(key, 7))).toEqual([2, 5, 0, 1, 4]);
  expect(keys.map((key) => partitionOf(Buffer.from(key), 7))).toEqual([2, 5, 0, 1, 4]);
  const others = [undefined, null, 1, 1.5, 7n, true, [1, 'a'], { b: 1, a: 2 }, new Date(5)];
  expect(others.map((key) => partitionOf(key, 1000))).toEqual([417, 673, 46, 174, 747, 132, 282, 392, 104]);
});
