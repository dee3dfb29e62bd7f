import fc from 'fast-check';
import * as beam from 'rxbeam';
import { triggerOptions, windowFns } from '../arbitraries';
import { check } from '../support';
import { Cluster, read, write } from './cluster';

const {
  AfterPane,
  AfterProcessingTime,
  AfterWatermark,
  combinePerKey,
  Count,
  FixedWindows,
  ToList,
  windowInto,
} = beam;

const records = fc
  .array(fc.tuple(fc.constantFrom('a', 'a', 'b', 'c'), fc.nat(35)), { maxLength: 40, size: 'max' })
  .map((list) => list.map(([key, delay], id) => [key, id, 100 + 2 * id - delay, id % 2]));
const moves = fc.array(
  fc.tuple(fc.nat(1), fc.constantFrom('a', 'a', 'shuffle', 'commit', 'wait'), fc.integer({ min: 1, max: 9 })),
  { maxLength: 50, size: 'max' },
);

test('a combine gives the panes that a grouping gives, whose elements all travel as they are', () => {
  const sorted = beam.mapElements(([key, ids]) => [key, ids.sort().join()]);
  check(
    fc.property(records, moves, windowFns, triggerOptions, (a, script, windowFn, options) => {
      const play = (step) => {
        const cluster = new Cluster(
          () => write(read('a').pipe(windowInto(windowFn, options), step, sorted)),
          2,
          { a },
        ).startAll();
        for (const [partition, move, amount] of script) {
          if (move === 'wait') cluster.wait(amount);
          else if (move === 'commit') cluster.commit(partition);
          else cluster.fetch(partition, move, move === 'a' ? amount : Infinity);
        }
        return cluster.settle().results;
      };
      expect(play(combinePerKey(ToList.of()))).toEqual(play(beam.groupByKey()));
    }),
    120,
  );
});

function shuffledBytes(...steps) {
  const a = Array.from({ length: 12_000 }, (_, n) => [`key ${n % 100}`, n, n % 50, Math.floor(n / 4000)]);
  const cluster = new Cluster(() => write(read('a', { maxDelay: 1000 }).pipe(...steps)), 3, { a })
    .startAll()
    .settle();
  return [0, 1, 2]
    .flatMap((partition) => cluster.log('shuffle', partition))
    .reduce((sum, { value }) => sum + value.length, 0);
}

const minutes = (options) => windowInto(FixedWindows.of({ minutes: 1 }), options);
const live = {
  trigger: AfterWatermark.pastEndOfWindow()
    .withEarlyFirings(AfterProcessingTime.pastFirstElementInPane())
    .withLateFirings(AfterPane.elementCountAtLeast(1)),
  accumulation: 'accumulating',
  allowedLateness: 5,
};

test.each([
  ['fixed windows', minutes(), combinePerKey(Count.all())],
  ['early firings by the clock', minutes(live), combinePerKey(Count.all())],
  [
    'sliding windows',
    windowInto(beam.SlidingWindows.of({ hours: 1 }).every({ minutes: 1 })),
    combinePerKey(Count.all()),
  ],
  ['a global combine', minutes(), beam.combineGlobally(Count.all())],
  ['a combine that drops errors', minutes(), combinePerKey(Count.all(), { onError: 'drop' })],
])('a count sends at most a twentieth of what its elements would take: %s', (_name, ...steps) => {
  expect(shuffledBytes(...steps)).toBeLessThan(shuffledBytes(minutes(), beam.groupByKey()) / 20);
});

describe('a value that the combiner refuses', () => {
  const a = [
    ['x', 1, 3, 0],
    ['x', 'one', 3, 0],
    ['x', 2, 3, 1],
    ['x', 'two', 3, 1],
  ];
  const summing = (onError) =>
    new Cluster(() => write(read('a').pipe(combinePerKey(beam.Sum.of(), { name: 'sum', onError }))), 2, {
      a,
    }).startAll();

  test.each([0, 1])("fails with the combine's name and the element, in task %d", (partition) => {
    expect(() => summing('fail').fetch(partition, 'a')).toThrow(/^sum: .*\(element: \["x", "(one|two)"\]\)/);
  });

  test('is dropped if asked, and counted', () => {
    const cluster = summing('drop').settle();
    const drops = cluster.members.flatMap(({ task }) =>
      task.steps().flatMap(({ dropped }) => dropped.error ?? []),
    );
    expect([cluster.values, drops]).toEqual([["[ 'x', 3 ]"], [2]]);
  });
});
