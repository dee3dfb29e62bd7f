import {
  AfterPane,
  AfterProcessingTime,
  AfterWatermark,
  type CombineFn,
  combinePerKey,
  FixedWindows,
  type KV,
  mapElements,
  parDo,
  runPipeline,
  Sessions,
  SlidingWindows,
  Sum,
  toResults,
  type Transform,
  type Trigger,
  type TriggerOptions,
  type WindowFn,
  windowInto,
  withEventTime,
  withKeys,
} from 'rxbeam';
import { from, identity, tap } from 'rxjs';
import { makeSales, MAX_DELAY, type Sale } from './events';
import { Checksum, type Contender } from './measure';
import { fixedInRxjs, fixedLoop, sessionLoop, slidingLoop } from './rivals';

export const EVENTS = 2_000_000;

type Job = (sales: Sale[], sum: Checksum) => void;

interface Variation {
  readonly options?: TriggerOptions;
  readonly fn?: CombineFn<number, unknown, number>;
  readonly before?: Transform<Sale, Sale>;
  readonly inPipeline?: boolean;
  readonly objectKeys?: boolean;
}

function on(shops: number, job: Job): Contender {
  return () => {
    const sales = makeSales(EVENTS, shops);
    return () => {
      const sum = new Checksum();
      job(sales, sum);
      return sum.value;
    };
  };
}

function sums(
  windowFn: WindowFn,
  { options, fn = Sum.of(), before = identity, inPipeline, objectKeys }: Variation = {},
): Job {
  const keyOf = objectKeys ? ({ shop }: Sale) => ({ shop, region: 1 }) : ({ shop }: Sale) => shop;
  return (sales, sum) => {
    const results$ = from(sales).pipe(
      withEventTime({ timestamp: (sale) => sale.at, maxDelay: MAX_DELAY }),
      before,
      withKeys<Sale, string | { shop: string }, number>(keyOf, (sale) => sale.cents),
      windowInto(windowFn, options),
      combinePerKey(fn),
      toResults<KV<string | { shop: string }, number>>(),
      tap(({ value: [key, total], window }) =>
        sum.add(typeof key === 'string' ? key : key.shop, window.end, total),
      ),
    );
    if (inPipeline) runPipeline(results$);
    else results$.subscribe();
  };
}

const tenSeconds = FixedWindows.of(10_000);
export const earlyOn = (trigger: Trigger): TriggerOptions => ({
  trigger: AfterWatermark.pastEndOfWindow().withEarlyFirings(trigger),
  accumulation: 'accumulating',
});

const boxedSum: CombineFn<number, { total: number }, number> = {
  createAccumulator: () => ({ total: 0 }),
  addInput: (box, cents) => ((box.total += cents), box),
  mergeAccumulators: (boxes) => boxes.reduce((first, box) => ((first.total += box.total), first)),
  extractOutput: (box) => box.total,
};

function workload(shops: number, jobs: Record<string, Job>): Record<string, Contender> {
  return Object.fromEntries(Object.entries(jobs).map(([name, job]) => [name, on(shops, job)]));
}

const sliding = (size: number, period: number): Record<string, Contender> =>
  workload(1000, {
    rxbeam: sums(SlidingWindows.of(size).every(period)),
    loop: (sales, sum) => slidingLoop(sales, size, period, sum),
  });

export const workloads: Record<string, Record<string, Contender>> = {
  fixed: workload(1000, {
    rxbeam: sums(tenSeconds),
    loop: (sales, sum) => fixedLoop(sales, 10_000, sum),
    rxjs: (sales, sum) => fixedInRxjs(sales, 10_000, sum),
  }),
  'many-keys': workload(100_000, {
    rxbeam: sums(tenSeconds),
    loop: (sales, sum) => fixedLoop(sales, 10_000, sum),
  }),
  sliding: sliding(30_000, 5000),
  'fine-sliding': sliding(60_000, 1000),
  sessions: workload(10_000, {
    rxbeam: sums(Sessions.withGapDuration(2000)),
    loop: (sales, sum) => sessionLoop(sales, 2000, sum),
  }),
  early: workload(1000, {
    rxbeam: sums(tenSeconds, { options: earlyOn(AfterPane.elementCountAtLeast(25)) }),
    loop: (sales, sum) => fixedLoop(sales, 10_000, sum, 25),
  }),
};

const everySecond = SlidingWindows.of(60_000).every(1000);
const hourly = AfterProcessingTime.pastFirstElementInPane().plusDelayOf({ hours: 1 });

/** Where each of an element's sixty windows must hear of it. */
export const watchedSliding: Record<string, Contender> = workload(1000, {
  plain: sums(everySecond),
  'early firings by the clock': sums(everySecond, { options: earlyOn(hourly) }),
  'early firings every 100 elements': sums(everySecond, {
    options: earlyOn(AfterPane.elementCountAtLeast(100)),
  }),
  'stamped by the latest element': sums(everySecond, { options: { timestampCombiner: 'latest' } }),
});

/** The fixed workload with one thing changed. */
export const variations: Record<string, Contender> = workload(1000, {
  plain: sums(tenSeconds),
  'a CombineFn with an object accumulator': sums(tenSeconds, { fn: boxedSum }),
  'allowed lateness': sums(tenSeconds, { options: { allowedLateness: 30_000 } }),
  'early firings by the clock': sums(tenSeconds, {
    options: earlyOn(hourly),
  }),
  'in a pipeline, with metrics': sums(tenSeconds, { inPipeline: true }),
  'a mapElements before': sums(tenSeconds, { before: mapElements((sale) => sale) }),
  'a parDo before': sums(tenSeconds, { before: parDo((sale) => [sale]) }),
  'an RxJS tap between': sums(tenSeconds, { before: tap({}) }),
  'object keys': sums(tenSeconds, { objectKeys: true }),
});
