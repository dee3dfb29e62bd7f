import {
  asOfJoin,
  coGroupByKey,
  element,
  FixedWindows,
  innerJoin,
  intervalJoin,
  mapElements,
  pausable,
  toValues,
  watermark,
  windowInto,
  withEventTime,
} from 'rxbeam';
import { count, Subject } from 'rxjs';
import { collect, record } from '../../../test/support';
import { AsOfJoinStep } from './as-of-join-step';
import { IntervalJoinStep } from './interval-join-step';

const MANY = 100_000;
const NOTHING = { liveKeys: 0, timers: 0 };

function start(StepClass, join) {
  const opened = jest.spyOn(StepClass.prototype, 'open');
  const [left, right] = [new Subject(), new Subject()];
  const seen = record(join(left, right).pipe(toValues()));
  const [step] = opened.mock.contexts;
  opened.mockRestore();
  const advance = (time) => [left, right].forEach((input) => input.next(watermark(time)));
  return { left, right, seen, step, advance };
}

const interval = () =>
  start(IntervalJoinStep, (l, r) => intervalJoin(l, r, { before: 0, after: 1, type: 'full' }));
const asOf = () => start(AsOfJoinStep, asOfJoin);

describe('state', () => {
  test('an interval join keeps nothing of expired keys', () => {
    const { left, right, seen, step, advance } = interval();
    for (let id = 0; id < MANY; id++) (id % 2 ? left : right).next(element([{ id }, id], id));
    expect(step.describeState().inspect()).toEqual({ liveKeys: MANY, timers: MANY });
    advance(MANY + 1);
    expect([step.describeState().inspect(), step.buffer.holds.size, seen.values.length]).toEqual([
      NOTHING,
      0,
      MANY,
    ]);
  });

  test('an as-of join keeps nothing of deleted keys', () => {
    const { left, right, seen, step, advance } = asOf();
    for (let id = 0; id < MANY; id++) {
      left.next(element([id, 'order'], id));
      right.next(element([id, 'row'], id));
      right.next(element([id, null], id + 1));
    }
    expect(step.describeState().inspect()).toEqual({ liveKeys: MANY, timers: 3 * MANY });
    advance(MANY + 1);
    expect([step.describeState().inspect(), seen.values.length]).toEqual([NOTHING, MANY]);
  });

  test('one hot key, newest first, is joined and freed', () => {
    const [near, latest] = [interval(), asOf()];
    for (const { left, right, advance } of [near, latest]) {
      for (let time = MANY; time > 0; time--) left.next(element(['k', time], time));
      for (let time = MANY; time > 0; time--) right.next(element(['k', time], time));
      advance(MANY + 2);
    }
    expect([near.seen.values.length, near.step.describeState().inspect()]).toEqual([2 * MANY - 1, NOTHING]);
    expect(latest.seen.values.filter(([, [time, row]]) => time === row)).toHaveLength(MANY);
    expect([MANY - 1, MANY].map((time) => latest.step.table.valueAt('k', time))).toEqual([undefined, MANY]);
  });

  test.each([
    [interval, "an unmatched left element at 3, until the right input's watermark is past 4"],
    [asOf, "an element at 3, until the table's watermark is past it"],
  ])('says what holds the watermark (%#)', (begin, heldBy) => {
    const { left, right, step } = begin();
    left.next(element(['k', 1], 3));
    left.next(watermark(9));
    right.next(watermark(begin === interval ? 4 : 3));
    expect(step.describeState().inspect()).toEqual({ liveKeys: 1, timers: 1, heldBy });
  });

  test('no timer is left on a source that outlives the join', () => {
    jest.useFakeTimers();
    const events = new Subject();
    const source = events.pipe(withEventTime());
    const [other, joined] = [source, intervalJoin(source, source, { before: 50, after: 90 })].map(record);
    events.next(['k', 1]);
    expect(jest.getTimerCount()).toBe(1);
    joined.subscription.unsubscribe();
    expect(jest.getTimerCount()).toBe(0);
    other.subscription.unsubscribe();
    jest.useRealTimers();
  });
});

const inTens = windowInto(FixedWindows.of(10));

describe.each([
  ['coGroupByKey', (a, b, options) => coGroupByKey({ a: inTens(a), b: inTens(b) }, options)],
  ['innerJoin', (a, b, options) => innerJoin(inTens(a), inTens(b), options)],
  ['intervalJoin', (a, b, options) => intervalJoin(a, b, { before: 30, after: 30, ...options })],
  ['asOfJoin', asOfJoin],
])('maxDrift in %s', (_name, join) => {
  function ticks(onRead = (_time) => {}) {
    function* read() {
      for (let time = 0; time < 1000; time++) yield (onRead(time), [time, time]);
    }
    return pausable(read()).pipe(withEventTime({ timestamp: ([time]) => time }));
  }

  test('pauses the source that runs ahead', () => {
    const read = [0, 0];
    let widest = 0;
    const [a, b] = [0, 1].map((side) =>
      ticks((time) => {
        read[side] = time;
        widest = Math.max(widest, Math.abs(read[0] - read[1]));
      }),
    );
    expect(collect(join(a, b, { maxDrift: 5 }).pipe(toValues(), count()))).toEqual([1000]);
    expect(widest).toBe(6);
  });

  test('never stalls a self-join, even where one branch trails', () => {
    const source = ticks();
    const trailing = source.pipe(
      (same) => intervalJoin(same, same, { before: -50, after: 50, type: 'left' }),
      mapElements(([key]) => [key, key]),
    );
    expect(collect(join(source, trailing, { maxDrift: 0 }).pipe(toValues(), count()))).toEqual([1000]);
  });
});
