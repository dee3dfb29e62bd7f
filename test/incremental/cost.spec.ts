import * as beam from 'rxbeam';
import { NEVER, pipe } from 'rxjs';
import { mapStore } from '../pacing';
import { sorted } from '../support';
import { sizeOf, start } from './support';

const { combinePerKey, FixedWindows, groupByKey, State, Sum, View, windowInto } = beam;
const KEYS = 10_000;
const daily = windowInto(FixedWindows.of({ days: 1 }));
const sums = pipe(daily, combinePerKey(Sum.of()));
const eachElement = {
  trigger: beam.Repeatedly.forever(beam.AfterPane.elementCountAtLeast(1)),
  accumulation: 'accumulating',
};
const keeping = (spec, add) =>
  beam.statefulParDo({
    state: { kept: spec },
    processElement: ([, value], { state }) => void add(state.kept, value),
  });
const viewing = (view) => (pairs) =>
  NEVER.pipe(
    beam.withEventTime(),
    beam.parDo(() => [], { sideInputs: { view: view(pairs) } }),
  );
const manyKeys = (n) => [`key ${n}`, n];
const oneKey = (n) => ['key', `the value of ${n}`];

test.each([
  ['fixed windows', sums, manyKeys],
  ['sessions', pipe(windowInto(beam.Sessions.withGapDuration(1000)), combinePerKey(Sum.of())), manyKeys],
  [
    'sliding windows',
    pipe(windowInto(beam.SlidingWindows.of(30).every(10)), combinePerKey(Sum.of())),
    manyKeys,
  ],
  [
    'sliding windows that fire early',
    pipe(windowInto(beam.SlidingWindows.of(30).every(10), eachElement), combinePerKey(Sum.of())),
    manyKeys,
  ],
  ['small lists', pipe(daily, groupByKey()), manyKeys],
  ['a stateful step', keeping(State.value(), (state, value) => state.write(value)), manyKeys],
  [
    'an interval join',
    (pairs) =>
      beam.intervalJoin(pairs, NEVER.pipe(beam.withEventTime({ timestamp: Number })), {
        before: 1,
        after: 1,
      }),
    manyKeys,
  ],
  [
    'a sort',
    pipe(
      beam.withTimestamps(() => 9),
      beam.sortByEventTime(),
    ),
    manyKeys,
  ],
  ['a table as a side input', viewing(View.map), manyKeys],
  ['calls in flight', beam.mapAsync(() => NEVER, { bufferSize: 1e6 }), manyKeys],
  ['one long list', pipe(daily, groupByKey()), oneKey],
  ['one long list of ToList', pipe(daily, combinePerKey(beam.ToList.of())), oneKey],
  [
    'one key of a windowed join',
    (pairs) => beam.coGroupByKey({ a: pairs.pipe(daily), b: pairs.pipe(daily) }),
    oneKey,
  ],
  ['one long bag', keeping(State.bag(), (bag, value) => bag.add(value)), oneKey],
  ['one large map', keeping(State.map(), (map, value) => map.set(value, { ...map.get(value) })), oneKey],
  ['one large set', keeping(State.set(), (set, value) => set.add(value)), oneKey],
  ['one long ordered list', keeping(State.orderedList(), (list, value) => list.add(value, 1)), oneKey],
  ['a list as a side input', viewing(View.list), oneKey],
])(
  'after a hundredth has changed, a checkpoint takes at most 5%% of a full one: %s',
  async (_name, build, eventOf) => {
    const store = mapStore();
    const shareOf = async (pipeline) => {
      pipeline.send(KEYS / 100, (n) => eventOf(n * 100));
      const { bytes } = await pipeline.checkpoint();
      const { liveKeys } = pipeline.steps().reduce((a, b) => (b.liveKeys > a.liveKeys ? b : a));
      await pipeline.cancel();
      expect(liveKeys).toBeGreaterThan(0);
      return bytes / full.bytes;
    };
    const first = await start(store, build);
    first.send(KEYS, eventOf);
    const full = await first.checkpoint();
    expect(await shareOf(first)).toBeLessThan(0.05);
    expect(await shareOf(await start(store, build))).toBeLessThan(0.05);
  },
);

test.each([0.02, 0.3, 1])(
  'with %d of the keys changing each time, the store stays within three full checkpoints',
  async (share) => {
    const store = mapStore();
    const open = await store.open();
    const { write } = open;
    let peak = 0;
    open.write = (id, bytes) => write(id, bytes).then(() => (peak = Math.max(peak, sizeOf(store))));
    const pipeline = await start(store, sums);
    pipeline.send(KEYS, (n) => [n, 1]);
    const full = await pipeline.checkpoint();
    const rounds = Math.ceil(2 / share) + 2;
    for (let round = 0; round < rounds; round++) {
      pipeline.send(KEYS * share, (n) => [(round * KEYS * share + n) % KEYS, 1]);
      await pipeline.checkpoint();
    }
    await pipeline.cancel();
    expect(peak / full.bytes).toBeLessThan(3.01);
    const totals = await (await start(store, sums)).finish();
    expect(totals.reduce((sum, [, total]) => sum + total, 0)).toBe(KEYS + rounds * KEYS * share);
  },
);

test('the store shrinks with the state', async () => {
  const store = mapStore();
  const pipeline = await start(store, sums);
  pipeline.send(KEYS, manyKeys);
  await pipeline.checkpoint();
  pipeline.send(1, () => ['next day', 1, 86_400_000]);
  await pipeline.checkpoint();
  await pipeline.suspend();
  expect(sizeOf(store)).toBeLessThan(2000);
});

test('the event loop turns, and elements flow, while a large checkpoint is written', async () => {
  const store = mapStore();
  const pipeline = await start(store, sums);
  pipeline.send(KEYS, (n) => [n, 1]);
  let isStored = false;
  const stored = pipeline.checkpoint().then(() => (isStored = true));
  await new Promise(setImmediate);
  const wasStored = isStored;
  pipeline.send(KEYS, (n) => [n, 1]);
  await stored;
  await pipeline.cancel();
  expect(wasStored).toBe(false);
  expect(await (await start(store, sums)).finish()).toEqual(Array.from({ length: KEYS }, (_, n) => [n, 1]));
});

test('a large state is written in parts, one long list too, with overlapping windows sharing across them', async () => {
  const store = mapStore();
  const lists = pipe(windowInto(beam.SlidingWindows.of(3).every(1)), groupByKey());
  const pipeline = await start(store, lists);
  const valueOf = (n) => ({ n, body: String(n).padEnd(100_000) });
  pipeline.send(130, (n) => ['key', valueOf(n)]);
  await pipeline.checkpoint();
  pipeline.send(2, (n) => ['key', valueOf(130 + n)]);
  await pipeline.suspend();
  expect(sizeOf(store)).toBeLessThan(13_300_000);
  expect(Math.max(...[...store.entries.values()].map(({ length }) => length))).toBeLessThan(4_500_000);
  const panes = (await (await start(store, lists)).finish()).map(([, list]) => list);
  expect(panes).toEqual(Array(3).fill(Array.from({ length: 132 }, (_, n) => valueOf(n))));
  expect(new Set(panes.flat()).size).toBe(132);
});

test('shared parts and cycles survive in overlapping windows, where the window that first held them is gone', async () => {
  const store = mapStore();
  const lists = pipe(windowInto(beam.SlidingWindows.of(100).every(10)), groupByKey());
  const pipeline = await start(store, lists);
  const shop = { sales: [] };
  const sales = [1, 2].map((n) => ({ n, shop }));
  shop.sales.push(...sales);
  pipeline.send(2, (n) => ['key', sales[n]]);
  pipeline.send(200, (n) => [n, String(n).padEnd(1000)]);
  await pipeline.checkpoint();
  pipeline.send(1, () => ['other', 'moves the watermark', 10]);
  await pipeline.suspend();
  const panes = await (await start(store, lists)).finish();
  const [, [first, second]] = panes.find(([key]) => key === 'key');
  expect([first.shop === second.shop, first.shop.sales[1] === second]).toEqual([true, true]);
});

test('a step that takes the name of a discarded one gets none of its pieces', async () => {
  const store = mapStore();
  const both = (size) => (pairs) =>
    beam.flatten(
      pairs.pipe(
        daily,
        combinePerKey(Sum.of(), { name: 'kept' }),
        beam.filterElements(() => false),
        windowInto(beam.GlobalWindows.of()),
      ),
      pairs.pipe(
        windowInto(FixedWindows.of(size)),
        combinePerKey(Sum.of(), { name: 'changed' }),
        windowInto(beam.GlobalWindows.of()),
      ),
    );
  const first = await start(store, both(10));
  first.send(KEYS, manyKeys);
  await first.suspend();
  const second = await start(store, both(20), { discard: ['changed'] });
  second.send(2, manyKeys);
  await second.suspend();
  expect(sorted(await (await start(store, both(20))).finish())).toEqual([0, 1].map(manyKeys));
});
