import fc from 'fast-check';
import * as beam from 'rxbeam';
import { Subject } from 'rxjs';
import { VirtualClock } from '../src/testing/virtual-clock';

const between = (min, max) => fc.integer({ min, max });

export const slidingWindows = fc
  .tuple(between(1, 6), between(0, 30), between(-5, 5))
  .map(([period, more, offset]) =>
    beam.SlidingWindows.of(period + more)
      .every(period)
      .withOffset(offset),
  );

export const windowFns = fc.oneof(
  fc
    .tuple(between(1, 20), between(-5, 5))
    .map(([size, offset]) => beam.FixedWindows.of(size).withOffset(offset)),
  slidingWindows,
  between(1, 12).map((gap) => beam.Sessions.withGapDuration(gap)),
  fc.constant(beam.Sessions.withGapDuration(([, id]) => 1 + (id % 9))),
  fc.constant(beam.GlobalWindows.of()),
);

export const triggers = fc.letrec((tie) => ({
  leaf: fc.oneof(
    between(1, 4).map(beam.AfterPane.elementCountAtLeast),
    between(0, 15).map((delay) => beam.AfterProcessingTime.pastFirstElementInPane().plusDelayOf(delay)),
    fc.constantFrom(beam.AfterWatermark.pastEndOfWindow(), beam.Never.ever()),
  ),
  two: fc.tuple(tie('any'), tie('any')),
  any: fc.oneof(
    { maxDepth: 3 },
    tie('leaf'),
    tie('any').map(beam.Repeatedly.forever),
    tie('leaf').map(beam.Repeatedly.forever),
    tie('leaf').map((late) => beam.AfterWatermark.pastEndOfWindow().withLateFirings(late)),
    tie('two').map(([early, late]) =>
      beam.AfterWatermark.pastEndOfWindow().withEarlyFirings(early).withLateFirings(late),
    ),
    fc
      .tuple(
        fc.constantFrom(beam.AfterFirst.of, beam.AfterAll.of, beam.AfterEach.inOrder, (a, b) =>
          a.orFinally(b),
        ),
        tie('two'),
      )
      .map(([combine, parts]) => combine(...parts)),
  ),
})).any;

export const triggerOptions = fc.record({
  trigger: fc.option(triggers, { nil: undefined, freq: 4 }),
  accumulation: fc.constantFrom('accumulating', 'discarding'),
  allowedLateness: fc.constantFrom(0, 1, 7, 40),
  timestampCombiner: fc.constantFrom('endOfWindow', 'endOfWindow', 'earliest', 'latest'),
  onTimeBehavior: fc.constantFrom('always', 'ifNonEmpty'),
  closingBehavior: fc.constantFrom('always', 'ifNonEmpty'),
  allowFinishingTrigger: fc.constant(true),
});

/** Elements `[key, id]` around a watermark that starts before 1970, with watermarks and clock moves between. */
export const scripts = fc
  .array(
    fc.oneof(
      { weight: 5, arbitrary: fc.record({ key: fc.constantFrom('a', 'a', 'b'), ahead: between(-25, 25) }) },
      { weight: 2, arbitrary: fc.record({ advance: between(1, 15) }) },
      { weight: 1, arbitrary: fc.record({ wait: between(1, 12) }) },
    ),
    { maxLength: 45, size: 'max' },
  )
  .map((moves) => {
    let [mark, clock] = [-30, 0];
    return moves.map(({ key, ahead, advance, wait }, id) =>
      key
        ? beam.element([key, id], mark + ahead)
        : advance
          ? beam.watermark((mark += advance))
          : (clock += wait),
    );
  });

/** Two scripts taken in turns, with one clock. */
export const twoInputs = fc
  .tuple(scripts, scripts)
  .map(([first, second]) =>
    first.flatMap((action, index) => [
      action,
      ...(typeof second[index] === 'object' ? [[1, second[index]]] : []),
    ]),
  );

/** Plays a script and completes. Gives the messages that came out, a list for each action. */
export function play(script, transform) {
  const clock = new VirtualClock();
  const source = new Subject();
  const messages = [];
  let failure;
  source.pipe(beam.withScheduler(clock.scheduler), transform).subscribe({
    next: (message) => message.kind === 'control' || messages.push(message),
    error: (error) => (failure = error),
  });
  const steps = [...script, undefined].map((action) => {
    if (action === undefined) source.complete();
    else if (typeof action !== 'number') source.next(action);
    while (clock.stepTowards(typeof action === 'number' ? action : clock.now));
    return messages.splice(0);
  });
  if (failure) throw failure;
  if (clock.scheduler.actions.length > 0) throw new Error('a timer is left');
  return steps;
}
