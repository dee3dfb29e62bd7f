// A checkpoint is written while the steps work on, and mostly on top of earlier ones. It must still be of one moment.
import fc from 'fast-check';
import * as beam from 'rxbeam';
import { firstValueFrom, pipe, Subject } from 'rxjs';
import { scripts, slidingWindows, triggerOptions, twoInputs, windowFns } from '../arbitraries';
import { mapStore, piecemeal } from '../pacing';
import { playWithRestarts } from '../restarts';
import { slowStep, statefulSteps } from '../stateful-steps';
import { check, sorted } from '../support';
import { start } from './support';

const { checkpointTo, combinePerKey, groupByKey, ToList, windowInto } = beam;

/** How many actions each checkpoint takes to write, where the run is restarted, and whether chains are folded. */
const plans = fc.record({
  spans: fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 4 }),
  stop: fc.nat(60),
  overhead: fc.constantFrom(-1e9, -1e9, -150),
});

/** Plays a script with one checkpoint after another. Gives a copy of the store after each, by the action that it came before. */
async function playWithSlowCheckpoints(script, build, { spans, stop, overhead }) {
  const [store, copies] = [mapStore(), new Map()];
  let current, gate, release;
  const finish = async () => {
    gate = void release?.();
    if (current) await current.stored.then(() => copies.set(current.index, store.copy()));
    current = undefined;
  };
  const beforeAction = async (index, pipeline) => {
    if (index >= current?.until || index === script.length) await finish();
    if (current || index === script.length || index === stop - 1) return;
    gate = new Promise((resolve) => (release = resolve));
    const until = index + spans[copies.size % spans.length];
    current = {
      index,
      until: index < stop ? Math.min(until, stop - 1) : until,
      stored: pipeline.checkpoint(),
    };
  };
  const checkpoints = (given) => piecemeal(checkpointTo(given), () => gate, overhead);
  const steps = await playWithRestarts(script, build, stop < script.length ? [stop] : [], {
    store,
    checkpoints,
    beforeAction,
  });
  return { steps, copies };
}

async function expectEachToGoOnAlike(script, build, plan, arrange = (steps) => steps) {
  const { steps, copies } = await playWithSlowCheckpoints(script, build, plan);
  for (const [from, store] of copies)
    expect([from, arrange(await playWithRestarts(script, build, [], { store, from }))]).toEqual([
      from,
      arrange(steps.slice(from)),
    ]);
}

/** What comes out is the user's. */
const spoilt = beam.mapElements(([key, list]) => [key, list.splice(0)]);

describe('each checkpoint goes on as the run that took it did', () => {
  test.each([
    ['groupByKey', windowFns, groupByKey()],
    ['combinePerKey', windowFns, combinePerKey(ToList.of())],
    ['a sliding combine', slidingWindows, combinePerKey(ToList.of())],
  ])('for %s, with any windows and trigger', (_name, windows, grouping) =>
    check(
      fc.asyncProperty(scripts, windows, triggerOptions, plans, (script, windowFn, options, plan) =>
        expectEachToGoOnAlike(script, pipe(windowInto(windowFn, options), grouping, spoilt), plan),
      ),
      50,
    ),
  );

  test.each(Object.entries(statefulSteps))('for %s', (_name, build) =>
    check(
      fc.asyncProperty(twoInputs, plans, (script, plan) => expectEachToGoOnAlike(script, build, plan)),
      8,
    ),
  );

  test.each([true, false])('for calls in flight (ordered: %p)', (ordered) =>
    check(
      fc.asyncProperty(scripts, plans, (script, plan) =>
        expectEachToGoOnAlike(script, slowStep(ordered), plan, (steps) =>
          (ordered ? Array.from : sorted)(steps.flat()),
        ),
      ),
      15,
    ),
  );
});

test('a call that changes its input after the barrier is made again with the input as it was', async () => {
  const [store, gate] = [mapStore(), new Subject()];
  const doubling = (wait) =>
    beam.mapAsync(async ([, order]) => ((order.total *= order.doubles ? 2 : 1), await wait(), order.total), {
      concurrency: 1,
      bufferSize: 1e4,
    });
  const first = await start(
    store,
    doubling(() => firstValueFrom(gate)),
  );
  first.send(1, () => ['key', { total: 0 }]);
  first.send(3, () => ['key', { total: 1, doubles: true, ballast: 'x'.repeat(40_000) }]);
  const stored = first.checkpoint();
  for (let turn = 0; turn < 100; turn++) await gate.next();
  await stored;
  await first.cancel();
  expect(
    await (
      await start(
        store,
        doubling(() => {}),
      )
    ).finish(),
  ).toEqual([0, 2, 2, 2]);
});
