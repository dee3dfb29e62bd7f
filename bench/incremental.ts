import { linkSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  checkpointTo,
  combinePerKey,
  FixedWindows,
  groupByKey,
  type KV,
  mapElements,
  type Pipeline,
  runPipeline,
  Sessions,
  SlidingWindows,
  State,
  statefulParDo,
  Sum,
  type Transform,
  windowInto,
  withEventTime,
} from 'rxbeam';
import { folderStore } from 'rxbeam/io/folder-store';
import { pipe, Subject } from 'rxjs';
import { inFolder } from './checkpoints';
import { EPOCH } from './events';
import type { Measurement } from './measure';

export const LIVE_KEYS = 1_000_000;
const ROUNDS = 110;
const HUGE_KEYS = 2500;

type Pair = KV<string, number>;
type Job = Transform<Pair, unknown>;

const daily = windowInto<Pair>(FixedWindows.of({ days: 1 }));
const JOBS: Record<string, () => Job> = {
  sums: () => pipe(daily, combinePerKey(Sum.of())),
  'small lists': () => pipe(daily, groupByKey()),
  sessions: () => pipe(windowInto<Pair>(Sessions.withGapDuration({ hours: 1 })), combinePerKey(Sum.of())),
  'sliding sums': () =>
    pipe(windowInto<Pair>(SlidingWindows.of({ hours: 1 }).every({ minutes: 1 })), combinePerKey(Sum.of())),
  'a value and a timer': () =>
    statefulParDo({
      state: { last: State.value<number>({ expireAfter: { days: 1 } }) },
      processElement: ([, value]: Pair, { state }) => void state.last.write(value),
    }),
};

async function start<T>(
  folder: string,
  job: Transform<T, unknown>,
): Promise<{ pipeline: Pipeline; input: Subject<T> }> {
  const input = new Subject<T>();
  const stamped = input.pipe(withEventTime({ timestamp: () => EPOCH, replayable: false }));
  const pipeline = runPipeline(job(stamped), { checkpoints: checkpointTo(folderStore(folder)) });
  await pipeline.started;
  return { pipeline, input };
}

/** `pause` is the longest turn of the event loop meanwhile. */
async function timed<T>(work: () => Promise<T>): Promise<{ result: T; millis: number; pause: number }> {
  globalThis.gc?.();
  const began = performance.now();
  let [last, pause] = [began, 0];
  const note = (): void => {
    pause = Math.max(pause, performance.now() - last);
    last = performance.now();
  };
  const ticks = setInterval(note, 1);
  const result = await work().finally(() => (note(), clearInterval(ticks)));
  return { result, millis: performance.now() - began, pause };
}

function sizeOf(folder: string): number {
  return readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
}

async function restoreTime(folder: string, job: Job): Promise<number> {
  const { result, millis } = await timed(() => start(folder, job));
  if (result.pipeline.steps().at(-1)!.liveKeys !== LIVE_KEYS) throw new Error('keys were lost');
  await result.pipeline.cancel();
  return millis;
}

/** One full checkpoint, and then enough for a fold, each after another hundredth of the keys has changed. */
function changing(job: Job): Promise<Measurement> {
  return inFolder(async (folder) => {
    let { pipeline, input } = await start(folder, job);
    for (let key = 0; key < LIVE_KEYS; key++) input.next([`shop-${key}`, key]);
    const full = await timed(() => pipeline.checkpoint());
    await pipeline.cancel();
    const fullRestore = await restoreTime(folder, job);
    ({ pipeline, input } = await start(folder, job));
    const later: { bytes: number; millis: number }[] = [];
    let [store, restore] = [0, 0];
    for (let round = 0; round < ROUNDS; round++) {
      for (let key = round % 100; key < LIVE_KEYS; key += 100) input.next([`shop-${key}`, 1]);
      const began = performance.now();
      const { bytes, id } = await pipeline.checkpoint();
      later.push({ bytes, millis: performance.now() - began });
      store = Math.max(store, sizeOf(folder));
      if (bytes > full.result.bytes / 2) restore = await beforeFold(folder, job, id);
    }
    await pipeline.cancel();
    const median = (figure: 'bytes' | 'millis'): number =>
      later.map((each) => each[figure]).sort((a, b) => a - b)[ROUNDS / 2]!;
    const row = {
      'full, MB': full.result.bytes / 1e6,
      'full, ms': full.millis,
      'longest pause, %': (100 * full.pause) / full.millis,
      'a hundredth, % of bytes': (100 * median('bytes')) / full.result.bytes,
      '% of time': (100 * median('millis')) / full.millis,
      'largest store ÷ full': store / Math.max(full.result.bytes, ...later.map(({ bytes }) => bytes)),
      'restore, ms': fullRestore,
      'of the longest chain ÷ that': restore / fullRestore,
    };
    return { millis: 0, checksum: 0, row };
  });
}

/** Just after a fold, the store still has the chain before it, which is at its longest. */
function beforeFold(folder: string, job: Job, foldId: number): Promise<number> {
  return inFolder((copy) => {
    for (const name of readdirSync(folder))
      if (name.endsWith('.rxbeam') && !name.includes(`0${foldId}.`))
        linkSync(join(folder, name), join(copy, name));
    return restoreTime(copy, job);
  });
}

export const incrementals = Object.fromEntries(
  Object.entries(JOBS).map(([name, job]) => [name, () => changing(job())]),
);

/** Over 2 GiB, under many keys or in one key's list. It throws unless every value comes back. */
export function huge(keys: number): Promise<Measurement> {
  const job = pipe(windowInto<KV<number, Uint8Array>>(FixedWindows.of({ days: 1 })), groupByKey());
  return inFolder(async (folder) => {
    const full = await (async () => {
      const { pipeline, input } = await start(folder, job);
      for (let n = 0; n < HUGE_KEYS; n++) input.next([n % keys, new Uint8Array(2 ** 20).fill(n)]);
      return timed(() => pipeline.checkpoint()).finally(() => pipeline.cancel());
    })();
    let whole = 0;
    const count = mapElements(([key, list]: KV<number, Uint8Array[]>) => {
      whole += list.filter(
        (bytes, index) => bytes.length === 2 ** 20 && bytes.at(-1) === (key + index * keys) % 256,
      ).length;
    });
    const { result, millis } = await timed(() => start(folder, pipe(job, count)));
    result.input.complete();
    await result.pipeline.done;
    if (whole !== HUGE_KEYS) throw new Error(`only ${whole} values came back`);
    const row = {
      GB: full.result.bytes / 1e9,
      'written, s': full.millis / 1000,
      'longest pause, ms': full.pause,
      'restored, s': millis / 1000,
    };
    return { millis: 0, checksum: 0, row };
  });
}
