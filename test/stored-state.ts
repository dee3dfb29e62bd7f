import { checkpointTo, memoryStore, runPipeline, toValues } from 'rxbeam';
import { tap } from 'rxjs';
import { findLatest } from '../src/pipeline/checkpoints/find-latest';
import { writePart } from '../src/pipeline/checkpoints/part';
import { Encoder } from '../src/state/bytes/encoder';

/** The head that the newest checkpoint holds for a step. The store must be free. */
export async function storedState(store, name) {
  const open = await store.open();
  const { checkpoint } = await findLatest(open, await open.list(), []);
  await open.close();
  return checkpoint.steps.find((step) => step.name === name).state({}).head;
}

export const storedPosition = async (store, name) => (await storedState(store, name)).position;

/** A store with one checkpoint, in which one step has this head. */
export async function storeHolding(name, kind, head) {
  const [store, out, none] = [memoryStore(), new Encoder(), new Uint8Array()];
  out.value(head);
  const open = await store.open();
  const steps = [{ name, kind, settings: '', meaning: {}, watermark: -Infinity, state: out.finish() }];
  const manifest = { parts: [], length: 1, isForgetful: false, drained: false, steps };
  await open.write(1, writePart({ data: none, index: none, stores: [], manifest }).bytes);
  await open.close();
  return store;
}

export const storeAt = (name, position) =>
  storeHolding(name, 'source', { taken: 1, lastArrival: -Infinity, position });

/** Runs a stream with checkpoints. `seen` goes on filling. */
export function runWith(store, stream, options = {}) {
  const seen = [];
  const sink = stream.pipe(
    toValues(),
    tap((value) => seen.push(value)),
  );
  return Object.assign(runPipeline(sink, { checkpoints: checkpointTo(store, options) }), { seen });
}

/** The two ways to stop with a checkpoint. */
export const STOPS = [
  ['suspend', (pipeline) => pipeline.suspend()],
  ['cancel', (pipeline) => pipeline.checkpoint().then(() => pipeline.cancel())],
];
