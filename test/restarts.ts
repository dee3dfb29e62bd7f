import { checkpointTo, memoryStore, runPipeline } from 'rxbeam';
import { ignoreElements, Subject, tap } from 'rxjs';
import { VirtualClock } from '../src/testing/virtual-clock';

/**
 * Plays a script, suspending and restoring the pipeline before each action whose index is in `stops`.
 * An action is a message, `[input, message]`, or a time for the clock. Gives what came out at each.
 */
export async function playWithRestarts(
  script,
  build,
  stops = [],
  { store = memoryStore(), from = 0, completes = true, checkpoints = checkpointTo, beforeAction } = {},
) {
  const clock = new VirtualClock();
  const messages = [];
  let inputs, pipeline;
  const start = async () => {
    inputs = [new Subject(), new Subject()];
    const sink = build(...inputs, clock.scheduler).pipe(
      tap(({ stream, ...message }) => /element|dropped/.test(message.kind) && messages.push(message)),
      ignoreElements(),
    );
    pipeline = runPipeline(sink, { scheduler: clock.scheduler, checkpoints: checkpoints(store) });
    await pipeline.started;
  };
  clock.stepTowards(Math.max(0, ...script.slice(0, from).filter((action) => typeof action === 'number')));
  await start();
  const steps = [];
  for (const [index, action] of [...script, undefined].entries()) {
    if (index < from) continue;
    if (stops.includes(index)) {
      await pipeline.suspend();
      if (action === undefined && !completes) return steps;
      await start();
    }
    await beforeAction?.(index, pipeline);
    if (action === undefined) inputs.forEach((input) => input.complete());
    else if (Array.isArray(action)) inputs[action[0]].next(action[1]);
    else if (typeof action !== 'number') inputs[0].next(action);
    while (
      clock.stepTowards(
        typeof action === 'number' ? action : clock.now + (action === undefined ? 1000 : 0),
      ) &&
      pipeline.steps().some(isRunning)
    );
    steps.push(messages.splice(0));
  }
  await pipeline.done;
  return steps;
}

const isRunning = ({ heldBy, liveKeys }) => heldBy !== undefined || liveKeys > 0;
