import { checkpointTo, mapElements, runPipeline, toValues, withEventTime } from 'rxbeam';
import { Subject, tap } from 'rxjs';

/** Starts `build` on a source of `[key, value, timestamp]`, with checkpoints on their default settings. */
export async function start(store, build, options = {}) {
  const [source, seen] = [new Subject(), []];
  const stamped = source.pipe(withEventTime({ timestamp: (event) => event[2] ?? 0, replayable: false }));
  const sink = build(stamped.pipe(mapElements(([key, value]) => [key, value]))).pipe(
    toValues(),
    tap((value) => seen.push(value)),
  );
  const pipeline = runPipeline(sink, { checkpoints: checkpointTo(store, options) });
  const { restoredFrom } = await pipeline.started;
  return Object.assign(pipeline, {
    restoredFrom,
    send: (count, eventOf) => Array.from({ length: count }, (_, n) => source.next(eventOf(n))),
    finish: () => (source.complete(), pipeline.done.then(() => seen)),
  });
}

export const sizeOf = ({ entries }) => [...entries.values()].reduce((sum, { length }) => sum + length, 0);
