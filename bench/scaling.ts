import {
  combinePerKey,
  Count,
  element,
  FixedWindows,
  type KV,
  type Message,
  Sessions,
  SlidingWindows,
  statefulParDo,
  toValues,
  type Transform,
  watermark,
  type WindowFn,
  windowInto,
} from 'rxbeam';
import { map, pipe, range } from 'rxjs';
import { EPOCH, randomBelow } from './events';
import type { Contender } from './measure';

type Pair = KV<number, number>;
type Input = (index: number, size: number, below: (limit: number) => number) => Message<Pair>;

const countsIn = (windowFn: WindowFn): Transform<Pair, Pair> =>
  pipe(windowInto<Pair>(windowFn), combinePerKey(Count.all()));

const timers = statefulParDo({
  timers: { alarm: 'eventTime' },
  processElement: ([, id]: Pair, context) => context.timers.alarm.set(context.timestamp, { tag: String(id) }),
  onTimer: ({ time }) => [time],
});

function job(transform: Transform<Pair, unknown>, input: Input): (size: number) => Contender {
  return (size) => () => () => {
    const below = randomBelow();
    let results = 0;
    // Made as they are sent, so that the collector has only the state to go through.
    range(size)
      .pipe(
        map((index) => input(index, size, below)),
        transform,
        toValues(),
      )
      .subscribe(() => results++);
    return results;
  };
}

const scattered: Input = (index, size, below) => element([0, index], EPOCH + below(size * 10));

/** Each takes the number of the thing that it is named after. */
export const scalings: Record<string, (size: number) => Contender> = {
  // No rxbeam: what outgrowing the caches costs on this machine.
  'entries of a plain Map': (size) => () => () => {
    const counts = new Map<number, { count: number }>();
    for (let key = 0; key < size; key++) counts.set(key, { count: 1 });
    return counts.size;
  },
  events: job(countsIn(FixedWindows.of(1000)), (index) =>
    index % 100 ? element([index % 97, 0], EPOCH + index) : watermark(EPOCH + index),
  ),
  keys: job(countsIn(FixedWindows.of(1000)), (index) => element([index, 0], EPOCH)),
  'open windows': job(countsIn(FixedWindows.of(1)), scattered),
  'open slices of one key': job(countsIn(SlidingWindows.of(4).every(2)), scattered),
  'sessions of one key': job(countsIn(Sessions.withGapDuration(2)), scattered),
  timers: job(timers, scattered),
};

const YEAR = 365 * 86_400_000;

export const extremes: Record<string, Contender> = {
  'a watermark leaps a year over 1 ms windows': job(countsIn(FixedWindows.of(1)), (index) =>
    index === 0 ? element([0, 0], EPOCH) : watermark(EPOCH + YEAR),
  )(2),
  'a day sliding by 10 s: 10 keys, an event a second for 3 days': job(
    countsIn(SlidingWindows.of({ days: 1 }).every({ seconds: 10 })),
    (index) =>
      index % 2 ? watermark(EPOCH + index * 500) : element([(index / 2) % 10, 0], EPOCH + index * 500),
  )(2 * 3 * 86_400),
};
