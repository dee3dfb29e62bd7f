import fc from 'fast-check';
import * as beam from 'rxbeam';
import { aggregateByFields, coGroupByFields, groupByFields } from 'rxbeam/schema';
import { pipe, Subject, tap } from 'rxjs';
import { scripts, slidingWindows, triggerOptions, windowFns } from '../../test/arbitraries';
import { start } from '../../test/incremental/support';
import { playWithRestarts } from '../../test/restarts';
import { check } from '../../test/support';

const { combinePerKey, FixedWindows, groupByKey, memoryStore, State, Sum, ToList, windowInto } = beam;
const name = 'asked';
const tens = windowInto(FixedWindows.of(10), { allowedLateness: 100 });
const valuesOf = async (pipeline, key) => (await pipeline.stateOf(name, key)).map(({ value }) => value);

async function fed(build, ...events) {
  const pipeline = await start(memoryStore(), build);
  pipeline.send(events.length, (n) => events[n]);
  return pipeline;
}

test("a combine gives each open window's result so far, at once after a restore", async () => {
  const store = memoryStore();
  const means = pipe(
    beam.withTimestamps(([, value]) => value),
    windowInto(FixedWindows.of(10)),
    combinePerKey(beam.Mean.of(), { name }),
  );
  const first = await start(store, means);
  first.send(4, (n) => [{ id: n % 4 === 3 }, [12, 1, 2, 5][n]]);
  await first.suspend();
  const source = new Subject().pipe(beam.withEventTime({ timestamp: () => 0 }));
  const second = beam.runPipeline(source.pipe(means), { checkpoints: beam.checkpointTo(store) });
  expect(await second.stateOf(name, { id: false })).toEqual([
    { window: { start: 0, end: 10 }, value: 1.5 },
    { window: { start: 10, end: 20 }, value: 12 },
  ]);
  expect(await second.stateOf(name, 'nobody')).toEqual([]);
  await second.cancel();
});

test.each([
  ['groupByKey', groupByKey({ name }), 'a', [1, 3]],
  ['combineGlobally', beam.combineGlobally(beam.Count.all(), { name }), undefined, 3],
  ['countPerKey', beam.countPerKey({ name }), 'a', 2],
  ['countPerElement', beam.countPerElement({ name }), ['b', 2], 1],
  ['latestPerKey', beam.latestPerKey({ name }), 'a', 3],
  ['combinePerKeyWith', beam.combinePerKeyWith(() => beam.Mean.of(), { name }), 'a', 2],
  ['coGroupByKey', (pairs) => beam.coGroupByKey({ x: pairs, y: pairs }, { name }), 'b', { x: [2], y: [2] }],
])('%s answers with what it would put out', async (_kind, step, key, value) => {
  const pipeline = await fed(pipe(tens, step), ['a', 1], ['b', 2], ['a', 3]);
  expect(await valuesOf(pipeline, key)).toEqual([value]);
  await pipeline.cancel();
});

test.each([
  ['aggregateByFields', aggregateByFields(['id'], { n: beam.Count.all() }, { name }), { id: 'a' }, { n: 2 }],
  ['groupByFields', groupByFields(['id', 'n'], { name }), { n: 3, id: 'a' }, [{ id: 'a', n: 3 }]],
  [
    'coGroupByFields',
    (rows) => coGroupByFields({ x: rows, y: rows }, { using: ['id'], name }),
    { id: 'b' },
    [[{ id: 'b', n: 2 }], [{ id: 'b', n: 2 }]],
  ],
])('%s is asked by the row that it gives as its key', async (_kind, step, key, value) => {
  const pipeline = await fed(
    pipe(
      tens,
      beam.mapElements(([id, n]) => ({ id, n })),
      step,
    ),
    ['a', 1],
    ['b', 2],
    ['a', 3],
  );
  expect(await valuesOf(pipeline, key)).toEqual([value]);
  await expect(pipeline.stateOf(name, 'a')).rejects.toThrow('the key must be a row of id');
  await pipeline.cancel();
});

test('a stateful step gives its state by name, as copies', async () => {
  const keeping = beam.statefulParDo(
    {
      state: {
        last: State.value(),
        all: State.bag(),
        sum: State.combining(Sum.of()),
        byN: State.map(),
        unused: State.set(),
      },
      processElement([, n], { state }) {
        state.last.write({ n });
        state.all.add({ n });
        state.sum.add(n);
        state.byN.set(n, [n]);
      },
    },
    { name },
  );
  const pipeline = await fed(keeping, ['a', 1], ['a', 2]);
  const [spoilt] = await valuesOf(pipeline, 'a');
  spoilt.last.n = spoilt.all[0].n = spoilt.byN[0][1][0] = NaN;
  expect(await valuesOf(pipeline, 'a')).toEqual([
    {
      last: { n: 2 },
      all: [{ n: 1 }, { n: 2 }],
      sum: 3,
      byN: [
        [1, [1]],
        [2, [2]],
      ],
      unused: [],
    },
  ]);
  await pipeline.cancel();
});

test('an instance that has a coder is copied too', async () => {
  const coders = [
    [
      URL,
      {
        id: 'url',
        encode: ({ href }) => Buffer.from(href),
        decode: (bytes) => new URL(Buffer.from(bytes).toString()),
      },
    ],
  ];
  const pipeline = await start(memoryStore(), pipe(tens, groupByKey({ name })), { coders });
  pipeline.send(1, () => ['a', new URL('app:1')]);
  (await valuesOf(pipeline, 'a'))[0][0].hash = 'spoilt';
  expect(String(await valuesOf(pipeline, 'a'))).toBe('app:1');
  await pipeline.cancel();
});

test('a subscriber that asks in the middle of a firing sees the state after it', async () => {
  const answers = [];
  const sums = pipe(
    windowInto(FixedWindows.of(10)),
    combinePerKey(Sum.of(), { name }),
    tap(({ kind }) => kind === 'element' && answers.push(valuesOf(pipeline, 'b'))),
  );
  const pipeline = await fed(sums, ['a', 1], ['b', 2]);
  pipeline.send(1, () => ['b', 7, 10]);
  expect(await Promise.all(answers)).toEqual([[7], [7]]);
  await pipeline.cancel();
});

test('what it cannot answer, it refuses', async () => {
  const sum = combinePerKey(Sum.of(), { name });
  const pipeline = await fed(pipe(tens, sum, sum, combinePerKey(Sum.of(), { name: 'other' })));
  await expect(pipeline.stateOf('typo', 1)).rejects.toThrow(
    'is named "typo". Those that can be asked are "asked", "asked#2", "other"',
  );
  await expect(pipeline.stateOf(name, 1)).rejects.toThrow('several steps are named "asked"');
  await expect(pipeline.stateOf('other', new URL('app:1'))).rejects.toThrow(
    'other: a key must be comparable by value',
  );
  await pipeline.suspend();
  await expect(pipeline.stateOf('other', 1)).rejects.toThrow('has stopped (suspended)');
});

test('a pipeline that is done has no open windows', async () => {
  const pipeline = beam.runPipeline(beam.create([['a', 1]]).pipe(combinePerKey(Sum.of(), { name })));
  await pipeline.done;
  expect(await pipeline.stateOf(name, 'a')).toEqual([]);
});

async function playAndAsk(script, build, stops = []) {
  const answers = [];
  const beforeAction = async (_index, pipeline) => answers.push(await pipeline.stateOf(name, 'a'));
  return { steps: await playWithRestarts(script, build, stops, { beforeAction }), answers };
}

test('asking changes no result', () =>
  check(
    fc.asyncProperty(scripts, windowFns, triggerOptions, async (script, windowFn, options) => {
      const fn = beam.Combine.all({ all: ToList.of(), some: beam.Sample.fixedSize(2, { seed: 1 }) });
      const build = pipe(windowInto(windowFn, options), combinePerKey(fn, { name }));
      expect((await playAndAsk(script, build)).steps).toEqual(await playWithRestarts(script, build));
    }),
    50,
  ));

test('slices answer as whole windows do, restarts or not', () =>
  check(
    fc.asyncProperty(
      scripts,
      slidingWindows,
      triggerOptions,
      fc.nat(40),
      async (script, windowFn, options, stop) => {
        const ask = async (step, stops) =>
          (await playAndAsk(script, pipe(windowInto(windowFn, options), step), stops)).answers.map(
            (windows) => windows.map(({ window, value }) => [window, value.sort()]),
          );
        expect(await ask(combinePerKey(ToList.of(), { name }), [stop])).toEqual(
          await ask(groupByKey({ name })),
        );
      },
    ),
    80,
  ));
