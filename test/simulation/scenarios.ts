// The ways in which a graph is run. Each throws if a rule is broken.
import * as beam from 'rxbeam';
import { defer, lastValueFrom, merge, NEVER, startWith, switchMap, timer } from 'rxjs';
import { piecemeal } from '../pacing';

function checkpointsIn(store, { random, clock }) {
  const checkpoints = beam.checkpointTo(store, { every: random.oneOf(undefined, 15, 100) });
  if (random.chance(0.4)) return checkpoints;
  let pieces = 0;
  const breathe = () => (++pieces % 16 === 0 ? clock.until(clock.now() + 1) : undefined);
  return piecemeal(checkpoints, breathe, random.oneOf(-1e9, -1000));
}

/** Like a process that dies: nothing that it does from then on reaches the store. */
function mortal(store) {
  const life = { isDead: false };
  const open = async () => {
    const opened = await store.open();
    return {
      ...opened,
      write: (id, bytes) => (life.isDead ? Promise.reject(new Error('dead')) : opened.write(id, bytes)),
    };
  };
  return [{ open }, life];
}

/** Starts the graph on a store, lets it run for a while, and ends it in one of the `ways`. Gives its last state. */
async function runBriefly(run, store, ...ways) {
  const { random } = run;
  const [doomed, life] = mortal(store);
  const pipeline = run.start(run.build({ commits: true }), checkpointsIn(doomed, run));
  await run.settled(pipeline.started);
  for (let left = random.between(0, 2); left > 0; left--) {
    await run.wait(random.between(0, 60));
    pipeline.checkpoint().catch(() => {});
  }
  await run.wait(random.oneOf(0, 1, 30));
  const way = random.oneOf(...ways);
  if (way === 'drain and kill') {
    pipeline.drain().catch(() => {});
    pipeline.checkpoint().catch(() => {});
    await run.wait(random.between(0, 6));
  }
  life.isDead = way !== 'suspend';
  const { state } = await run.settled(life.isDead ? pipeline.cancel() : pipeline.suspend());
  await run.wait(random.oneOf(0, 0, 70));
  return state;
}

const runToEnd = (run, store) =>
  run.settled(run.start(run.build({ commits: true }), checkpointsIn(store, run)).done);

export const SCENARIOS = {
  async fused(run) {
    await run.settled(run.start(run.build({ isTapped: false })).done);
    run.compare();
  },

  async 'tapped, with the event loop blocked'(run) {
    const pipeline = run.start(run.build({ isTapped: true }));
    await run.wait(run.random.between(0, 200));
    run.clock.block(run.random.between(300, 500));
    await run.settled(pipeline.done);
    run.compare();
  },

  async 'subscribed alone'(run) {
    const sinks = [run.random.oneOf(...run.graph.sinks)];
    await run.withDefaultScheduler(() =>
      run.settled(lastValueFrom(run.build({ sinks })[0], { defaultValue: 0 })),
    );
    run.compare({ sinks });
  },

  async 'suspended and killed'(run) {
    const store = beam.memoryStore();
    for (let left = run.random.between(1, 4); left > 0; left--)
      await runBriefly(run, store, 'suspend', 'kill');
    await runToEnd(run, store);
    run.compare();
  },

  async 'with a source that fails'(run) {
    const failing = run.random.oneOf(
      ...run.graph.sinks.flatMap(mainSources).filter(({ canFail }) => canFail),
    );
    if (!failing) return;
    const store = beam.memoryStore();
    Object.assign(run, { failing, failsAt: run.random.between(0, failing.events.length - 1) });
    const error = await runToEnd(run, store).then(
      () => new Error('it completed with part of its input'),
      (thrown) => thrown,
    );
    if (error !== run.failure && error.cause !== run.failure) throw error;
    run.failing = undefined;
    await runToEnd(run, store);
    run.compare();
  },

  async drained(run) {
    const { random, clock } = run;
    const commits = random.chance(0.3);
    const isInner = !commits && random.chance(0.4);
    const sinks = isInner ? [random.oneOf(...run.graph.sinks)] : run.graph.sinks;
    const ends = run.build({ commits, sinks });
    const settings$ = timer(0, clock).pipe(switchMap(() => NEVER.pipe(startWith('loaded'))));
    const spelt = isInner
      ? settings$.pipe(switchMap(() => ends[0]))
      : random.oneOf(ends, merge(...ends.map((end$) => defer(() => end$))));
    const pipeline = run.start(spelt, commits ? checkpointsIn(beam.memoryStore(), run) : undefined);
    await run.wait(random.oneOf(0, 10, 60, 200));
    await run.settled(pipeline.drain());
    run.compare({ isCutShort: true, sinks });
  },

  async 'killed in the middle of a drain'(run) {
    const store = beam.memoryStore();
    await runBriefly(run, store, 'drain and kill');
    const { state } = await runToEnd(run, store).catch((error) =>
      /last run was drained/.test(error.message) ? { state: 'drained' } : Promise.reject(error),
    );
    run.compare({ isCutShort: state === 'drained' });
  },

  async 'left to go quiet'(run) {
    if (run.graph.nodes.some(({ needsEnd }) => needsEnd)) return;
    const store = beam.memoryStore();
    run.staysOpen = true;
    for (let left = run.random.between(0, 2); left > 0; left--)
      await runBriefly(run, store, 'suspend', 'kill');
    const pipeline = run.start(run.build({ commits: true }), beam.checkpointTo(store));
    await run.waitForQuiet();
    await run.settled(pipeline.suspend());
    run.compare();
  },
};

/** Those that are surely read to their end, unlike a table that nothing is looked up in any more. */
const mainSources = (node) => (node.events ? [node] : mainSources(node.inputs[0]));
