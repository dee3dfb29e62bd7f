import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Checkpoints,
  checkpointTo,
  combinePerKey,
  FixedWindows,
  type PCollection,
  type Pipeline,
  runPipeline,
  Sum,
  windowInto,
  withKeys,
} from 'rxbeam';
import { readFrom } from 'rxbeam/io';
import { folderStore } from 'rxbeam/io/folder-store';
import { makeSales, type Sale } from './events';
import type { Measurement } from './measure';

const SECONDS = 20;
const TURN_MILLIS = 250;
const WARM_UP_TURNS = 4;
const BATCH = 1000;

interface Runner {
  readonly pipeline: Pipeline;
  turn(withCheckpoint: boolean): Promise<void>;
  /** Forgets the warm-up. */
  begin(): void;
  figures(): { rate: number; longestPause: number };
}

export async function inFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'rxbeam-bench-'));
  return use(folder).finally(() => rmSync(folder, { recursive: true }));
}

function dailyTotals(sales$: PCollection<Sale>, checkpoints: Checkpoints | undefined): Pipeline {
  const totals$ = sales$.pipe(
    withKeys(
      (sale) => sale.shop,
      (sale) => sale.cents,
    ),
    windowInto(FixedWindows.of({ days: 1000 })),
    combinePerKey(Sum.of()),
  );
  return runPipeline(totals$, { checkpoints });
}

/** A pipeline over 100,000 keys that runs flat out, but only in its turns. */
function runner(checkpoints: Checkpoints | undefined): Runner {
  const sales = makeSales(1_000_000, 100_000);
  const pauses = monitorEventLoopDelay({ resolution: 1 });
  let [events, millis] = [0, 0];
  let open!: () => void;
  let gate = new Promise<void>((resolve) => (open = resolve));
  async function* read(): AsyncIterable<{ values: Sale[] }> {
    for (let at = 0; ; at = (at + BATCH) % sales.length) {
      await new Promise(setImmediate);
      await gate;
      yield { values: sales.slice(at, at + BATCH) };
      events += BATCH;
    }
  }
  const source$ = readFrom({ name: 'sales', bounded: false, read }, { timestamp: (sale) => sale.at });
  const pipeline = dailyTotals(source$, checkpoints);
  let longestPause = 0;
  return {
    pipeline,
    async turn(withCheckpoint) {
      const start = performance.now();
      pauses.reset();
      open();
      // Not at once, since a monitor that has just been reset misses the first pause.
      const checkpoint = withCheckpoint && sleep(20).then(() => pipeline.checkpoint());
      await Promise.all([sleep(TURN_MILLIS), checkpoint]);
      gate = new Promise((resolve) => (open = resolve));
      millis += performance.now() - start;
      longestPause = Math.max(longestPause, pauses.max / 1e6);
    },
    begin() {
      [events, millis] = [0, 0];
      pauses.enable();
    },
    figures: () => ({ rate: events / millis, longestPause }),
  };
}

/** Two pipelines take short turns, so that both meet the same noise. One takes a checkpoint in every five seconds of its own. */
export function sustained(): Promise<Measurement> {
  return inFolder(async (folder) => {
    const [on, off] = [runner(checkpointTo(folderStore(folder))), runner(undefined)];
    for (let turn = -WARM_UP_TURNS; turn < (SECONDS * 1000) / TURN_MILLIS; turn++) {
      if (turn === 0) for (const each of [on, off]) each.begin();
      await on.turn(turn >= 0 && (turn * TURN_MILLIS) % 5000 === 0);
      await off.turn(false);
    }
    await Promise.all([on.pipeline.cancel(), off.pipeline.cancel()]);
    const [having, lacking] = [on.figures(), off.figures()];
    const row = {
      '× the rate without': having.rate / lacking.rate,
      'longest pause, ms': having.longestPause,
      'and without': lacking.longestPause,
    };
    return { millis: 0, checksum: 0, row };
  });
}
