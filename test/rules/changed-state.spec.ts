// Rule 3, where what a step declares of its state has changed between runs.
import * as beam from 'rxbeam';
import { pipe } from 'rxjs';
import { start } from '../incremental/support';
import { mapStore } from '../pacing';

const { combinePerKey, create, Max, Mean, State, Sum, View } = beam;
let store;
beforeEach(() => (store = mapStore()));

const keeping = (state, timers = {}) =>
  beam.statefulParDo(
    {
      state,
      timers,
      processElement([, n], context) {
        for (const each of Object.values(context.state)) each.add(n);
        for (const each of Object.values(context.timers)) each.setAfter(1000);
      },
      onTimer() {},
    },
    { name: 'kept' },
  );

/** Gives the state of the key 'a' after these events. */
async function after(step, events, options) {
  const pipeline = await start(store, step, options);
  pipeline.send(events.length, (n) => events[n]);
  const [state] = await pipeline.stateOf('kept', 'a');
  await pipeline.suspend();
  return state?.value;
}

test.each([
  ['removed', 100, undefined, Infinity],
  ['made longer', 100, 300, 310],
  ['made shorter', 300, 100, 110],
  ['added', undefined, 100, 150],
])('when expireAfter is %s, stored state lasts as is declared now', async (_name, before, now, until) => {
  const bag = (expireAfter) => keeping({ bag: State.bag({ expireAfter }) });
  await after(bag(before), [
    ['a', 1, 10],
    ['b', 1, 50],
  ]);
  expect(await after(bag(now), [['b', 1, Math.min(until, 1e6)]])).toEqual({ bag: [1] });
  expect(await after(bag(now), [['b', 1, Math.min(until, 1e6) + 1]])).toEqual(
    until < Infinity ? undefined : { bag: [1] },
  );
});

test('with discard, state and timers that are no longer declared go, and the rest stays', async () => {
  const ballast = Array.from({ length: 3000 }, (_, n) => [n, n]);
  await after(
    keeping({ old: State.bag({ expireAfter: 5 }), sum: State.combining(Sum.of()) }, { old: 'eventTime' }),
    [['a', 3], ...ballast],
  );
  const changed = keeping({ old: State.set(), sum: State.combining(Sum.of()) });
  await expect(start(store, changed)).rejects.toThrow('list the step in discard');
  expect(await after(changed, [], { discard: ['kept'] })).toEqual({ old: [], sum: 3 });
  expect(await after(changed, [['b', 1, 2000]])).toEqual({ old: [], sum: 3 });
});

const windowed = (fn) => pipe(beam.windowInto(beam.FixedWindows.of(10)), combinePerKey(fn, { name: 'kept' }));

test.each([
  [
    keeping({ x: State.combining(Sum.of()) }),
    keeping({ x: State.combining(Max.of()) }),
    'for the state x the combiner Sum.of',
  ],
  [windowed(Math.max), windowed(Mean.of()), 'the combiner a reducer'],
  [windowed(Mean.of()), windowed(Math.max), 'now has a reducer'],
])('accumulators are not given to another combiner (%#)', async (before, now, message) => {
  await after(before, [['a', 5]]);
  await expect(start(store, now)).rejects.toThrow(message);
});

test('a table that was loaded is loaded anew under a new name, and the other side inputs stay', async () => {
  const looking = (name, rows) =>
    beam.parDo(([key], { side }) => [[side.table.get(key), side.other.length]], {
      name: 'look',
      sideInputs: {
        table: View.map(create(rows, { name })),
        other: View.list(create([1, 2], { name: 'other' })),
      },
    });
  await (
    await start(
      store,
      looking('old', [
        ['a', 1],
        ['b', 1],
      ]),
    )
  ).suspend();
  const reloaded = looking('new', [['a', 2]]);
  await expect(start(store, reloaded, { discard: ['old'] })).rejects.toThrow('discard: ["look/table"]');
  const discard = ['old', 'look/table'];
  await (await start(store, reloaded, { discard })).suspend();
  const pipeline = await start(store, reloaded, { discard });
  pipeline.send(2, (n) => ['ab'[n]]);
  expect(await pipeline.finish()).toEqual([
    [2, 2],
    [undefined, 2],
  ]);
});

test.each([
  [
    { list: async () => ['1'] },
    "the checkpoints could not be listed: what the store's list gives must be an array of whole numbers",
  ],
  [
    { list: async () => [1], read: async () => new ArrayBuffer(20) },
    "checkpoint 1 could not be read: what the store's read gives must be a Uint8Array",
  ],
])("a store's wrong answer is named (%#)", async (methods, message) => {
  Object.assign(await store.open(), methods);
  await expect(start(store, windowed(Sum.of()))).rejects.toThrow(message);
});
