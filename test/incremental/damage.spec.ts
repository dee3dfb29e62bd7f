import { combinePerKey, FixedWindows, groupByKey, Sum, windowInto } from 'rxbeam';
import { pipe } from 'rxjs';
import { mapStore } from '../pacing';
import { start } from './support';

const KEYS = 5000;
const daily = windowInto(FixedWindows.of({ days: 1 }));
const sums = pipe(daily, combinePerKey(Sum.of()));
const lists = pipe(daily, groupByKey({ name: 'lists' }));
const large = (n) => [n, String(n).padEnd(1_000_000)];

let warn;
beforeEach(() => (warn = jest.spyOn(console, 'warn').mockImplementation(() => {})));
afterEach(() => warn.mockRestore());

/** Checkpoint n holds n for the key 0. Only the first is full. */
async function chainOf(length, store = mapStore(), amount = 1) {
  const pipeline = await start(store, sums);
  for (let round = 0; round < length; round++) {
    pipeline.send(round === 0 ? KEYS : 1, (n) => [n, amount]);
    await pipeline.checkpoint();
  }
  await pipeline.cancel();
  return store;
}

async function restored(store) {
  const pipeline = await start(store, sums);
  const totals = await pipeline.finish();
  return [pipeline.restoredFrom, totals.length, totals[0][1]];
}

const tear = ({ entries }, id) => entries.set(id, entries.get(id).subarray(0, 40));

test.each([
  [
    'the newest is torn',
    (store) => tear(store, 4),
    3,
    'checkpoint 4 is damaged: it is cut short. Going on from checkpoint 3',
  ],
  [
    'an earlier one is torn',
    (store) => tear(store, 3),
    2,
    'rxbeam: checkpoint 3 is damaged: it is cut short. Going on',
  ],
  [
    'an earlier one is missing',
    ({ entries }) => entries.delete(2),
    1,
    'checkpoint 2 is damaged: it is missing',
  ],
  [
    "an earlier one is another run's",
    async ({ entries }) => entries.set(3, (await chainOf(3, mapStore(), 2)).entries.get(3)),
    2,
    'checkpoint 3 is damaged: it is from another run',
  ],
])('when %s, the last whole checkpoint is used, with a warning', async (_name, damage, id, message) => {
  const store = await chainOf(4);
  await damage(store);
  expect(await restored(store)).toEqual([id, KEYS, id]);
  expect(warn.mock.calls).toEqual([[expect.stringContaining(message)]]);
});

test('a run goes on from where it fell back to, and so does the next', async () => {
  const store = await chainOf(4);
  tear(store, 3);
  const pipeline = await start(store, sums);
  pipeline.send(1, () => [0, 10]);
  await pipeline.suspend();
  expect([[...store.entries.keys()], await restored(store)]).toEqual([
    [1, 2, 5],
    [5, KEYS, 12],
  ]);
});

test('with the full one damaged, the start is refused', async () => {
  const store = await chainOf(3);
  tear(store, 1);
  await expect(start(store, sums)).rejects.toThrow(
    'checkpoint 1 is damaged: it is cut short, and there is none before',
  );
});

test.each([0, 1])(
  'the parts of a checkpoint that was never finished count for nothing, after %d whole ones',
  async (count) => {
    const store = mapStore();
    const open = await store.open();
    const failing = {
      open: async () => ({
        ...open,
        write: (id, bytes) => (id > count + 1 ? Promise.reject(new Error('killed')) : open.write(id, bytes)),
      }),
    };
    const first = await start(failing, lists);
    first.send(count, () => ['small', 1]);
    if (count > 0) await first.checkpoint();
    first.send(10, large);
    first.checkpoint().catch(() => {});
    await expect(first.done).rejects.toThrow('killed');
    expect(store.entries.size).toBe(count + 1);
    expect([await (await start(store, lists)).finish(), warn.mock.calls]).toEqual([
      Array(count).fill(['small', [1]]),
      [],
    ]);
    expect(store.entries.has(count + 1)).toBe(false);
  },
);

test('a store that keeps only the newest entry gets whole checkpoints, and one warning', async () => {
  const store = mapStore();
  (await store.open()).write = async (id, bytes) => (
    store.entries.clear(),
    void store.entries.set(id, bytes)
  );
  await chainOf(3, store);
  await chainOf(2, store);
  expect((await restored(store)).slice(1)).toEqual([KEYS, 5]);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('has dropped an entry by itself')]]);
});

test("a value that can't be stored ends the run, though it is met while an element is in hand", async () => {
  const pipeline = await start(mapStore(), pipe(daily, groupByKey({ name: 'lists', onError: 'drop' })));
  pipeline.send(1, () => ['key', new URL('app:1')]);
  pipeline.checkpoint().catch(() => {});
  pipeline.send(1, () => ['key', 2]);
  await expect(pipeline.done).rejects.toThrow('lists: its state holds an instance of URL');
});
