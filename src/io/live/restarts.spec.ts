import fc from 'fast-check';
import {
  AfterPane,
  AfterProcessingTime,
  AfterWatermark,
  combineGlobally,
  Count,
  FixedWindows,
  flatten,
  mapElements,
  memoryStore,
  onDropped,
  toResults,
  checkpointTo,
  runPipeline,
  windowInto,
} from 'rxbeam';
import { writeTo } from 'rxbeam/io';
import { readServerSentEvents, readStream, replay, ReplayClock } from 'rxbeam/io/live';
import { lastValueFrom, map, tap, toArray } from 'rxjs';
import { pass, serve, until } from '../../../test/live-support';
import {
  runWith,
  STOPS,
  storeAt,
  storedPosition,
  storedState,
  storeHolding,
} from '../../../test/stored-state';
import { check } from '../../../test/support';

afterEach(() => jest.restoreAllMocks());

test.each(STOPS)('Server-Sent Events go on after %s, even in the middle of an event', async (_, stop) => {
  let sent = 2;
  const site = await serve(({ headers }, response) => {
    response.writeHead(200, { 'Content-Type': 'text/event-stream' });
    for (let id = Number(headers['last-event-id'] ?? 0) + 1; id <= sent; id++)
      response.write(`id: ${id}\ndata: ${id}\n\n`);
    response.write(`id: ${sent + 1}\ndata: half`);
  });
  const events = readServerSentEvents(`http://${site.host}/`, {
    name: 'events',
    parse: ({ data }) => Number(data),
  });
  async function readAll(store) {
    const pipeline = runWith(store, events);
    await until(() => pipeline.seen.at(-1) === sent);
    await stop(pipeline);
    return pipeline.seen;
  }
  try {
    const store = memoryStore();
    expect([await readAll(store), await storedPosition(store, 'events')]).toEqual([[1, 2], '2']);
    sent = 5;
    expect([await readAll(store), await readAll(await storeAt('events', '4'))]).toEqual([[3, 4, 5], [5]]);
  } finally {
    await site.die();
  }
});

describe('readStream', () => {
  const parse = (item) => JSON.parse(item);
  const read = (open, options) =>
    readStream(open, { parse, onError: 'drop', ...options }).pipe(onDropped(() => {}));
  async function stoppedAfter(items, options = {}) {
    const store = memoryStore();
    let tries = 0;
    async function* open() {
      yield* items;
      if (options.reconnect && ++tries === 1) throw new Error('broken');
      void pipeline.suspend();
      await pipeline.done;
    }
    const pipeline = runWith(store, read(open, options));
    await pipeline.done;
    return store;
  }
  const rest = async (store, items, options) => {
    const pipeline = runWith(
      store,
      read(() => items, options),
    );
    return pipeline.done.then(() => pipeline.seen);
  };

  test.each([false, { delay: 1 }])(
    'skips what it had, bad records too, with reconnect: %j',
    async (reconnect) => {
      const options = { replayable: true, reconnect };
      const store = await stoppedAfter(['1', '?', '2'], options);
      expect(await storedState(store, 'readStream')).toMatchObject({ taken: 3, position: undefined });
      await expect(rest(store, ['1'], options)).rejects.toThrow(
        '3 values before the restore, and now has only 1',
      );
      expect(await rest(store, ['1', '?', '2', '3'], options)).toEqual([3]);
    },
  );

  test('that is not replayable is refused if bounded and warns if not, unless told', async () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation();
    const store = await stoppedAfter(['1']);
    await expect(rest(store, ['2'], { bounded: true })).rejects.toThrow('replayable: true');
    expect(await rest(store, ['2'], { bounded: true, replayable: false })).toEqual([2]);
    expect(await rest(await stoppedAfter([]), ['2'], { bounded: true })).toEqual([2]);
    expect(await rest(await stoppedAfter(['1']), ['2'], {})).toEqual([2]);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('missed or repeated')]]);
  });
});

describe('replay', () => {
  const trigger = AfterWatermark.pastEndOfWindow()
    .withLateFirings(AfterPane.elementCountAtLeast(1))
    .withEarlyFirings(AfterProcessingTime.pastFirstElementInPane().plusDelayOf(15));
  async function* slowly(events) {
    yield* events;
  }
  function job({ events, options, isAsync, isSplit }, onEvent) {
    const clock = new ReplayClock({ speed: Infinity });
    const play = (part) =>
      replay(isAsync ? slowly(part) : part, { arrival: ([at]) => at, clock, ...options });
    const source = isSplit
      ? flatten(...[0, 1].map((side) => play(events.filter((_, n) => n % 2 === side))))
      : play(events);
    return source.pipe(
      mapElements(onEvent),
      windowInto(FixedWindows.of(40), { trigger, accumulation: 'accumulating', allowedLateness: 20 }),
      combineGlobally(Count.all()),
      onDropped(() => {}),
      toResults(),
      map((result) => ({ ...result, now: clock.now() })),
    );
  }

  test('gives the results of an unbroken run at the same recorded times, wherever it is suspended', () => {
    const timestamp = ([at, lag]) => at - lag;
    const cases = fc.record({
      events: fc
        .array(fc.tuple(fc.integer({ min: 1000, max: 1600 }), fc.nat(70)), {
          minLength: 1,
          maxLength: 20,
          size: 'max',
        })
        .map((events) => events.sort(([a], [b]) => a - b)),
      options: fc.constantFrom({}, { timestamp }, { timestamp, idleTimeout: 25 }),
      isAsync: fc.boolean(),
      isSplit: fc.boolean(),
    });
    return check(
      fc.asyncProperty(cases, fc.integer({ min: 1, max: 4 }), async (given, every) => {
        const [store, seen] = [memoryStore(), []];
        let [pipeline, chances] = [undefined, 0];
        const chance = () => void (++chances % every === 0 && pipeline.suspend());
        do {
          const sink = job(given, chance).pipe(tap((result) => (seen.push(result), chance())));
          pipeline = runPipeline(sink, { checkpoints: checkpointTo(store) });
        } while ((await pipeline.done).state === 'suspended');
        expect(seen).toEqual(await lastValueFrom(job(given, () => {}).pipe(toArray())));
      }),
      50,
    );
  });

  test('is checkpointed at speed Infinity, and goes on after a cancel', async () => {
    function* times(end) {
      for (let time = 0; time < end; time++) yield time;
    }
    const count = (end) =>
      replay(times(end), { arrival: Number, speed: Infinity, bounded: true }).pipe(
        combineGlobally(Count.all()),
      );
    const store = memoryStore();
    let writes = 0;
    const counting = {
      open: () =>
        store.open().then((open) => ({ ...open, write: (...given) => (writes++, open.write(...given)) })),
    };
    const endless = runWith(counting, count(Infinity), { every: 1 });
    await until(() => writes >= 3);
    await endless.cancel();
    const { played } = await storedState(store, 'replay');
    await expect(runWith(store, count(1)).done).rejects.toThrow('now has only 1');
    const rest = runWith(store, count(played + 5));
    await rest.done;
    expect(rest.seen).toEqual([played + 5]);
  });

  test('stands still while a sink that holds rows waits for a checkpoint', async () => {
    const [clock, store, closedAt] = [new ReplayClock({ speed: Infinity }), memoryStore(), []];
    const slow = {
      open: () =>
        store
          .open()
          .then((open) => ({ ...open, write: (...given) => pass(5).then(() => open.write(...given)) })),
    };
    const write = async (rows) => rows.map(({ value }) => value);
    const holding = writeTo(
      { name: 'holding', holdsRows: true, open: () => ({ write, prepare() {} }) },
      { bufferSize: 2 },
    );
    const events = replay([0, 1, 2, 3, 4, 5, 6, 7, 150], { arrival: Number, clock });
    const counts = events.pipe(
      windowInto(FixedWindows.of(100)),
      combineGlobally(Count.all()),
      mapElements((count) => closedAt.push([count, clock.now()])),
    );
    await runPipeline([events.pipe(holding), counts], { checkpoints: checkpointTo(slow) }).done;
    expect(closedAt).toEqual([
      [8, 100],
      [1, 150],
    ]);
  });

  test('what is stored keeps its form', async () => {
    const state = {
      played: 2,
      time: 20,
      lastArrival: -Infinity,
      policy: undefined,
      silence: { since: 20, watermark: 20, idle: false },
    };
    const play = (clock) =>
      replay([10, 20, 30], { arrival: Number, timestamp: Number, idleTimeout: 50, clock });
    const [store, clock] = [memoryStore(), new ReplayClock({ paused: true })];
    const first = runWith(store, play(clock));
    await first.started.then(() => Promise.all([clock.step(), clock.step()]));
    await first.suspend();
    expect(await storedState(store, 'replay')).toEqual(state);
    const next = new ReplayClock({ paused: true });
    const second = runWith(await storeHolding('replay', 'replay', state), play(next));
    await second.started.then(() => pass(5));
    expect(next.now()).toBe(20);
    next.resume();
    await second.done;
    expect(second.seen).toEqual([30]);
  });
});
