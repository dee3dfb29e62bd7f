import {
  AfterPane,
  AfterProcessingTime,
  AfterWatermark,
  combinePerKey,
  element,
  FixedWindows,
  type KV,
  type Message,
  Sessions,
  SlidingWindows,
  Sum,
  type Transform,
  watermark,
  windowInto,
} from 'rxbeam';
import { Subject } from 'rxjs';
import { EPOCH } from './events';
import { earlyOn } from './throughput';

type Pair = KV<string, number>;
type Windowing = Transform<Pair, Pair>;

const KEYS = 1_000_000;

/** Typed arrays lie outside the heap, and count too. */
function bytesUsed(): number {
  gc!();
  gc!();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function withSums(windowing: Windowing, measure: (source: Subject<Message<Pair>>) => number): number {
  const source = new Subject<Message<Pair>>();
  const subscription = source.pipe(windowing, combinePerKey(Sum.of())).subscribe();
  const figure = measure(source);
  subscription.unsubscribe();
  return figure;
}

/** The keys' own text is counted too, and the sums are fractions, which V8 may box. */
function fill(source: Subject<Message<Pair>>): void {
  for (let key = 0; key < KEYS; key++) source.next(element([`key-${key}`, 0.5], EPOCH));
}

/** Every key is used once. */
function flow(source: Subject<Message<Pair>>, from: number, to: number): void {
  for (let index = from; index < to; index++) {
    source.next(element([`key-${index}`, 1], EPOCH + index));
    if (index % 100 === 0) source.next(watermark(EPOCH + index));
  }
}

const figures: Record<string, (source: Subject<Message<Pair>>) => number> = {
  'bytes a key'(source) {
    const before = bytesUsed();
    fill(source);
    return Math.round((bytesUsed() - before) / KEYS);
  },
  'at 5M events ÷ at 1M'(source) {
    flow(source, 0, 1_000_000);
    const early = bytesUsed();
    flow(source, 1_000_000, 5_000_000);
    return Number((bytesUsed() / early).toFixed(2));
  },
  '% of a peak that stays'(source) {
    const before = bytesUsed();
    fill(source);
    const peak = bytesUsed();
    flow(source, 0, 100_000);
    return Math.round((100 * (bytesUsed() - before)) / (peak - before));
  },
};

const second = FixedWindows.of(1000);
const sliding = SlidingWindows.of(1000).every(500);
const sessions = Sessions.withGapDuration(1000);
const byCount = earlyOn(AfterPane.elementCountAtLeast(25));

const kinds: Record<string, Windowing> = {
  fixed: windowInto(second),
  sliding: windowInto(sliding),
  sessions: windowInto(sessions),
  'fixed, with late firings': windowInto(second, {
    trigger: AfterWatermark.pastEndOfWindow().withLateFirings(AfterPane.elementCountAtLeast(1)),
    accumulation: 'accumulating',
    allowedLateness: 1000,
  }),
  'fixed, early by count': windowInto(second, byCount),
  'fixed, early by the clock': windowInto(
    second,
    earlyOn(AfterProcessingTime.pastFirstElementInPane().plusDelayOf({ hours: 1 })),
  ),
  'sliding, early by count': windowInto(sliding, byCount),
  'sessions, early by count': windowInto(sessions, byCount),
};

export const memoryFigures: Record<string, Record<string, () => number>> = Object.fromEntries(
  Object.entries(kinds).map(([kind, windowing]) => [
    kind,
    Object.fromEntries(
      Object.entries(figures).map(([name, measure]) => [name, () => withSums(windowing, measure)]),
    ),
  ]),
);
