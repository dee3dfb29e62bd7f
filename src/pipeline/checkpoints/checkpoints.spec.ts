import * as beam from 'rxbeam';
import { readFrom, writeTo } from 'rxbeam/io';
import {
  asyncScheduler,
  concat,
  delay,
  filter,
  NEVER,
  observeOn,
  of,
  pipe,
  Subject,
  tap,
  VirtualTimeScheduler,
} from 'rxjs';
import { crc32 } from '../../state/bytes/crc32';

const {
  checkpointTo,
  combineGlobally,
  Count,
  create,
  element,
  FixedWindows,
  flatten,
  memoryStore,
  runPipeline,
  Sum,
  toValues,
  windowInto,
  withEventTime,
} = beam;

const stamped = (options) => withEventTime({ timestamp: Number, ...options });
const sums = (size = 10, options = {}) =>
  pipe(windowInto(FixedWindows.of(size)), combineGlobally(Sum.of(), options));
const turn = () => new Promise(setImmediate);

/** Starts a pipeline on a fresh Subject. */
async function start(store, transform, options, settings) {
  const [source, seen] = [new Subject(), []];
  const sink = source.pipe(
    transform,
    beam.onDropped(({ value }) => seen.push(`late ${value}`)),
    toValues(),
    tap((value) => seen.push(value)),
  );
  const pipeline = runPipeline(sink, { checkpoints: checkpointTo(store, options), ...settings });
  const { restoredFrom } = await pipeline.started;
  return {
    pipeline,
    seen,
    restoredFrom,
    source,
    send: (...values) => values.forEach((value) => source.next(value)),
  };
}

/** A store with a checkpoint in which the window [10,20) holds 11. */
async function stored(transform = pipe(stamped(), sums()), store = memoryStore()) {
  const { pipeline, send } = await start(store, transform);
  send(1, 11);
  await pipeline.suspend();
  return store;
}

async function edit(store, change) {
  const open = await store.open();
  const id = Math.max(...(await open.list()));
  await open.write(id, change(await open.read(id)));
  await open.close();
}

test('what was late before a restart is late after it', async () => {
  const { pipeline, send, seen, restoredFrom } = await start(await stored(), pipe(stamped(), sums()));
  send(2, 12, 20);
  expect([restoredFrom, seen]).toEqual([1, ['late 2', 23]]);
  await pipeline.cancel();
});

test('a deadline that came due meanwhile fires on restore', async () => {
  const trigger = beam.Repeatedly.forever(beam.AfterProcessingTime.pastFirstElementInPane().plusDelayOf(50));
  const transform = pipe(
    stamped(),
    windowInto(beam.GlobalWindows.of(), { trigger, accumulation: 'discarding' }),
    combineGlobally(Sum.of()),
  );
  const [store, scheduler] = [memoryStore(), new VirtualTimeScheduler()];
  const first = await start(store, transform, {}, { scheduler });
  first.send(4);
  await first.pipeline.suspend();
  scheduler.frame = 500;
  const second = await start(store, transform, {}, { scheduler });
  expect([first.seen, second.seen]).toEqual([[], [4]]);
  await second.pipeline.cancel();
});

test('checkpoints are taken every so often, and only the last two are kept', async () => {
  const store = memoryStore();
  const scheduler = new VirtualTimeScheduler();
  const { pipeline } = await start(store, stamped(), { every: 10 }, { scheduler });
  for (const time of [10, 20, 30]) {
    scheduler.maxFrames = time;
    scheduler.flush();
    await turn();
  }
  await pipeline.cancel();
  expect(await (await store.open()).list()).toEqual([2, 3]);
});

test('a source that never waits still lets checkpoints be taken, and a restore skips what it has had', async () => {
  const store = memoryStore();
  const seen = [];
  const run = (stopAt) => {
    const stop = beam.mapElements((n) => (n === stopAt && pipeline.suspend(), n));
    const total = create(Array(10_000).keys()).pipe(
      stop,
      combineGlobally(Sum.of()),
      toValues(),
      tap((sum) => seen.push(sum)),
    );
    const pipeline = runPipeline(total, { checkpoints: checkpointTo(store) });
    return pipeline.done;
  };
  const states = [await run(3000), await run(7000), await run(), await run()].map(({ state }) => state);
  expect([states, seen]).toEqual([['suspended', 'suspended', 'done', 'done'], [49_995_000]]);
});

test('a barrier is aligned where a slow branch meets a fast one', async () => {
  const transform = (source) => {
    const times = source.pipe(stamped({ maxDelay: 100 }));
    return flatten(times, times.pipe(delay(5)), times.pipe(observeOn(asyncScheduler))).pipe(sums(100));
  };
  const store = memoryStore();
  const first = await start(store, transform);
  first.send(1);
  const taken = first.pipeline.checkpoint();
  first.send(10);
  await taken;
  await first.pipeline.cancel();
  const second = await start(store, transform);
  second.source.complete();
  await second.pipeline.done;
  expect(second.seen).toEqual([3]);
});

test('a branch that had ended is not run again', async () => {
  let reads = 0;
  const table = create([5, 6]).pipe(beam.mapElements((n) => (reads++, n)));
  const transform = pipe(
    stamped(),
    beam.parDo((n, { side }) => [n + side.count], {
      sideInputs: { count: beam.View.combined(table, Count.all()) },
    }),
  );
  const { pipeline, send, seen } = await start(await stored(transform), transform);
  send(40);
  expect([seen, reads]).toEqual([[42], 2]);
  await pipeline.cancel();
});

test("a watermark policy's state and a periodic sequence go on where they were", async () => {
  const everyThird = {
    createState: () => ({ seen: 0 }),
    onElement: (state, _value, time) => (++state.seen % 3 ? undefined : time),
  };
  const transform = pipe(stamped({ watermark: everyThird }), sums());
  const { pipeline, send, seen } = await start(await stored(transform), transform);
  send(12);
  expect(seen).toEqual([1]);
  await pipeline.cancel();

  const [store, scheduler] = [memoryStore(), new VirtualTimeScheduler()];
  const ticks = [];
  for (const until of [15, 35]) {
    const run = await start(store, () => beam.periodicSequence({ every: 10 }), {}, { scheduler });
    scheduler.maxFrames = until;
    scheduler.flush();
    await run.pipeline.suspend();
    ticks.push(run.seen);
  }
  expect(ticks).toEqual([
    [0, 1],
    [2, 3],
  ]);
});

describe('upgrades', () => {
  test('steps can be added', async () => {
    const upgraded = pipe(stamped(), beam.filterElements(Boolean), beam.deduplicate({ within: 5 }), sums());
    const { pipeline, send, seen } = await start(await stored(), upgraded);
    send(12, 12, 20);
    expect(seen).toEqual([23]);
    await pipeline.cancel();
  });

  test.each([
    [
      sums(10, { name: 'total' }),
      'holds the combine "combineGlobally", which no step claims. Give that name to the step',
    ],
    [
      sums(20),
      /"combineGlobally" was stored with FixedWindows.of\(10\).* but now has FixedWindows.of\(20\).*Change it back/,
    ],
    [beam.sortByEventTime({ name: 'combineGlobally' }), "that name is now a sort's"],
  ])(
    'state that no longer fits is refused, untouched, unless it may be discarded (%#)',
    async (changed, message) => {
      const store = await stored();
      await expect(start(store, pipe(stamped(), changed))).rejects.toThrow(message);
      await expect(start(store, pipe(stamped(), changed))).rejects.toThrow('discard: ["combineGlobally"]');
      const { pipeline, restoredFrom } = await start(store, pipe(stamped(), changed), {
        discard: ['combineGlobally'],
      });
      expect(restoredFrom).toBe(1);
      await pipeline.cancel();
    },
  );

  test('a stateful step may declare more state, but not lose any', async () => {
    const keeping = (...names) =>
      pipe(
        stamped(),
        beam.withKeys(() => 0),
        beam.statefulParDo({
          state: Object.fromEntries(names.map((name) => [name, beam.State.bag()])),
          processElement: ([, n], { state }) => (state[names.at(-1)].add(n), [state[names.at(-1)].read()]),
        }),
      );
    const store = await stored(keeping('old'));
    await expect(start(store, keeping('new'))).rejects.toThrow(
      'statefulParDo: the checkpoint holds the bag state old',
    );
    const { pipeline, send, seen } = await start(store, keeping('new', 'old'));
    send(12);
    expect(seen).toEqual([[1, 11, 12]]);
    await pipeline.cancel();
  });

  test('a later format is refused, not passed over', async () => {
    const store = await stored();
    await edit(store, (bytes) => {
      bytes[8] = 99;
      new DataView(bytes.buffer).setUint32(4, crc32(bytes.subarray(8)), true);
      return bytes;
    });
    await expect(start(store, stamped())).rejects.toThrow('has format 99');
  });
});

describe('faults', () => {
  test.each([
    ['torn', (bytes) => bytes.subarray(0, bytes.length - 1), 'it is cut short'],
    ['empty', () => new Uint8Array(), 'it is cut short'],
    ['corrupt', (bytes) => bytes.map((byte, at) => (at === 30 ? byte ^ 1 : byte)), 'its checksum is wrong'],
  ])('the checkpoint before a %s one is used, with a warning', async (_name, damage, reason) => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    const store = await stored(undefined, await stored());
    await edit(store, damage);
    warn.mockClear();
    const { pipeline, restoredFrom } = await start(store, pipe(stamped(), sums()));
    expect([restoredFrom, (await pipeline.checkpoint()).id, warn.mock.calls]).toEqual([
      1,
      3,
      [[expect.stringContaining(`checkpoint 2 is damaged: ${reason}`)]],
    ]);
    await pipeline.cancel();
    warn.mockRestore();
  });

  test('with none whole, it does not start from nothing', async () => {
    const store = await stored();
    await edit(store, (bytes) => bytes.fill(0));
    await expect(start(store, stamped())).rejects.toThrow('and there is none before');
  });

  test('a store that fails ends the run, and keeps the last good checkpoint', async () => {
    const store = await stored();
    const full = {
      open: async () => ({
        ...(await store.open()),
        write: () => Promise.reject(new Error('no space left')),
      }),
    };
    const { pipeline } = await start(full, pipe(stamped(), sums()));
    await expect(pipeline.checkpoint()).rejects.toThrow(
      'checkpoint 2 could not be stored, and the one before it stands: no space left',
    );
    await expect(pipeline.done).rejects.toThrow('no space left');
    expect(await (await store.open()).list()).toEqual([1]);
  });

  test("a value that can't be stored is an error that names the step, and a coder mends it", async () => {
    const keeping = pipe(
      stamped(),
      windowInto(FixedWindows.of(10)),
      beam.mapElements((n) => new URL(`app:${n}`)),
      combineGlobally(beam.ToList.of(), { name: 'links' }),
    );
    await expect(stored(keeping)).rejects.toThrow(
      'links: its state holds an instance of URL, which needs a coder',
    );
    const coders = [
      [
        URL,
        {
          id: 'url',
          encode: (url) => Buffer.from(url.href),
          decode: (bytes) => new URL(Buffer.from(bytes).toString()),
        },
      ],
    ];
    const store = memoryStore();
    const first = await start(store, keeping, { coders });
    first.send(1);
    await first.pipeline.suspend();
    const second = await start(store, keeping, { coders });
    second.source.complete();
    await second.pipeline.done;
    expect(second.seen).toEqual([[new URL('app:1')]]);
  });

  test('a step that fails is never recorded as having ended', async () => {
    const store = await stored();
    const { pipeline, source } = await start(store, pipe(stamped(), sums()));
    source.error(new Error('gone'));
    await expect(pipeline.done).rejects.toThrow('gone');
    expect(await (await store.open()).list()).toEqual([1]);
  });

  test('an operator that swallows barriers is found out', async () => {
    const swallowing = pipe(
      stamped(),
      filter(({ signal }) => signal !== 'barrier'),
      sums(),
    );
    const { pipeline } = await start(memoryStore(), swallowing, { timeout: 5 });
    pipeline.checkpoint().catch(() => {});
    await expect(pipeline.done).rejects.toThrow('a checkpoint has waited 5 ms for combineGlobally');
  });

  test('a drained run is not taken up again', async () => {
    const store = memoryStore();
    await (await start(store, pipe(stamped(), sums()))).pipeline.drain();
    await expect(start(store, pipe(stamped(), sums()))).rejects.toThrow('use suspend()');
  });

  test('a store serves one run at a time, and a pipeline without one takes no checkpoints', async () => {
    const store = memoryStore();
    const { pipeline } = await start(store, stamped());
    await expect(start(store, stamped())).rejects.toThrow('another pipeline');
    await pipeline.cancel();
    const plain = runPipeline(concat(of(element(1, 0)), NEVER));
    await expect(plain.suspend()).rejects.toThrow('keeps no checkpoints');
    await plain.cancel();
  });
});

describe('a source with a position and a sink that commits', () => {
  const counting = {
    name: 'counting',
    bounded: true,
    async *read({ position = 0 }) {
      for (let n = position; n < 40; n++) yield (await turn(), { values: [n], position: n + 1 });
    },
  };

  /** `crash` is called at each point where a process could die, and says whether it does. */
  async function runUntilCrash(store, published, crash) {
    const maybeCrash = () => crash() && pipeline.cancel();
    const sink = {
      name: 'ledger',
      open() {
        const rows = [];
        return {
          write: async (batch) => void (rows.push(...batch.map(({ value }) => value)), maybeCrash()),
          prepare: () => (maybeCrash(), { token: Math.random(), rows: rows.splice(0) }),
          commit: async ({ token, rows }) =>
            void (maybeCrash() || (published.set(token, rows), maybeCrash())),
        };
      },
    };
    const slow = beam.mapAsync(
      async (n) => (await turn(), n % 3 || pipeline.checkpoint().catch(() => {}), n),
    );
    const pipeline = runPipeline(
      readFrom(counting, { timestamp: Number, maxDelay: 0 }).pipe(slow, sums(2), writeTo(sink)),
      { checkpoints: checkpointTo(store) },
    );
    return (await pipeline.done).state;
  }

  test.each([0, 5, 7, 11, 17, 23])(
    'give each result exactly once, crashing at every %dth chance',
    async (every) => {
      const [store, published] = [memoryStore(), new Map()];
      let chances = 0;
      const crash = () => every > 0 && chances < 400 && ++chances % every === 0;
      while ((await runUntilCrash(store, published, crash)) !== 'done');
      await runUntilCrash(store, published, () => false);
      expect([...published.values()].flat()).toEqual(Array.from({ length: 20 }, (_, n) => 4 * n + 1));
    },
  );

  test('a sink without commits has written what came before a checkpoint', async () => {
    const written = [];
    const sink = {
      name: 'log',
      open: () => ({
        write: async (rows) => void (await turn(), written.push(...rows.map(({ value }) => value))),
      }),
    };
    const { pipeline, send } = await start(
      memoryStore(),
      pipe(stamped(), writeTo(sink, { maxWait: { hours: 1 } })),
    );
    send(1, 2);
    await pipeline.suspend();
    expect(written).toEqual([1, 2]);
  });
});
