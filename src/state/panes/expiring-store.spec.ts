import * as beam from 'rxbeam';
import { pipe } from 'rxjs';
import { play } from '../../../test/arbitraries';
import { start } from '../../../test/incremental/support';
import { record } from '../../../test/support';

const { combinePerKey, element, Sum, watermark, windowInto } = beam;
const expiring = combinePerKey(Sum.of(), { expireAfter: 10, name: 'sums' });
const every = (count) =>
  windowInto(beam.GlobalWindows.of(), {
    trigger: beam.Repeatedly.forever(beam.AfterPane.elementCountAtLeast(count)),
    accumulation: 'accumulating',
  });
const panesOf = (script, transform) =>
  play(script, transform).map((messages) =>
    messages.flatMap(({ kind, value, pane }) =>
      kind === 'element' ? `${value} #${pane.index}${pane.isLast ? ' last' : ''}` : [],
    ),
  );

test('a quiet key shows what is pending, and then begins anew', () => {
  const script = [
    ['a', 1, 0],
    ['a', 2, 5],
    ['a', 4, 3],
    ['b', 1, 9],
    ['b', 1, 1],
    14,
    15,
    19,
    ['a', 8, 20],
    ['b', 8, 20],
  ].map((action) => (Array.isArray(action) ? element(action.slice(0, 2), action[2]) : watermark(action)));
  expect(panesOf(script, pipe(every(2), expiring))).toEqual([
    [],
    ['a,3 #0'],
    [],
    [],
    ['b,2 #0'],
    [],
    ['a,7 #1 last'],
    [],
    [],
    [],
    ['a,8 #0 last', 'b,8 #0 last'],
  ]);
});

test('a late element is kept for the whole time, from the watermark on', () => {
  const script = [watermark(100), element(['a', 1], 0), watermark(109), watermark(110)];
  expect(panesOf(script, expiring)).toEqual([[], [], [], ['a,1 #0 last'], []]);
});

test('last panes reach the windows after it in time', () => {
  const script = [element(['a', 1], 0), element(['a', 1], 3), watermark(20)];
  const [[pane]] = play(script, pipe(expiring, windowInto(beam.FixedWindows.of(5)), beam.groupByKey())).slice(
    2,
  );
  expect(pane).toMatchObject({ value: ['a', [2]], windows: [{ start: 10, end: 15 }] });
});

test('on an endless stream of new keys, few are live', async () => {
  const pipeline = await start(beam.memoryStore(), expiring);
  pipeline.send(5000, (n) => [{ id: n % 1000 }, 1, n]);
  expect(pipeline.steps().find(({ name }) => name === 'sums')).toMatchObject({ liveKeys: 10, timers: 10 });
  expect(await pipeline.finish()).toEqual(Array.from({ length: 5000 }, (_, n) => [{ id: n % 1000 }, 1]));
});

test('the option can be added, changed and removed between runs', async () => {
  const store = beam.memoryStore();
  const runWith = (expireAfter) =>
    start(store, pipe(every(9), combinePerKey(Sum.of(), { expireAfter, name: 'sums' })));
  const liveAfter = async (expireAfter, ...events) => {
    const pipeline = await runWith(expireAfter);
    pipeline.send(events.length, (n) => events[n]);
    const answers = await Promise.all(['a', 'b'].map((key) => pipeline.stateOf('sums', key)));
    await pipeline.suspend();
    return answers.map(([state]) => state?.value);
  };
  expect(await liveAfter(undefined, ['a', 1, 50])).toEqual([1, undefined]);
  expect(await liveAfter(100, ['b', 1, 60])).toEqual([1, 1]);
  expect(await liveAfter(20, ['b', 1, 70])).toEqual([undefined, 2]);
  expect(await liveAfter(undefined, ['a', 1, 500])).toEqual([1, 2]);
});

test.each([
  ['countPerKey', beam.countPerKey],
  ['countPerElement', beam.countPerElement],
  ['latestPerKey', beam.latestPerKey],
  ['combinePerKeyWith', (options) => beam.combinePerKeyWith(() => Sum.of(), options)],
])('%s takes it too', (_name, step) => {
  const script = [element(['a', 1], 0), watermark(10)];
  expect(panesOf(script, step({ expireAfter: 10 })).map(({ length }) => length)).toEqual([0, 1, 0]);
});

test('other windows, and a time that is none, are refused', () => {
  const windowed = beam.create([]).pipe(windowInto(beam.FixedWindows.of(5)), expiring);
  expect(record(windowed).error.message).toMatch('sums: expireAfter is for the global window');
  expect(() => combinePerKey(Sum.of(), { expireAfter: 0 })).toThrow('expireAfter must be at least 1 ms');
});
