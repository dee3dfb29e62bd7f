import type { SchedulerLike } from 'rxjs';
import { checkCount } from '../../model/checks';
import { type DurationLike, toMillis } from '../../model/duration';
import { END_OF_TIME, type InstantLike, toInstant } from '../../model/instant';
import { NO_FIRING } from '../../model/pane';
import { IN_GLOBAL_WINDOW } from '../../model/window';
import { checkScheduler } from '../../runtime/alarm';
import { defineCollection, nameOf, type StepOptions } from '../../runtime/operator';
import type { Site } from '../../runtime/site';
import { SourceHandle } from '../../runtime/source-handle';
import type { StateDescription } from '../../runtime/state-description';
import { Step } from '../../runtime/step';
import { fromSource, type PCollection, type Stream } from '../../runtime/stream';

export interface PeriodicSequenceOptions extends StepOptions {
  /** The time between two elements. */
  readonly every: DurationLike;
  /** How many elements. Without it the sequence is unbounded. */
  readonly count?: number;
  /** The first timestamp; the time of subscription by default. Elements that are already due come at once. */
  readonly start?: InstantLike;
  /** The clock for this step and all after it. */
  readonly scheduler?: SchedulerLike;
}

interface Grid {
  readonly every: number;
  readonly count: number;
  readonly start: number | undefined;
  readonly scheduler: SchedulerLike | undefined;
}

/** How many overdue elements go out before the host gets a turn. */
const MAX_BURST = 1024;

class PeriodicStep extends Step<never, number> {
  readonly handle = new SourceHandle();
  private readonly alarm = this.createAlarm(() => this.emitDue());
  private nextTimestamp = NaN;
  private nextValue = 0;

  constructor(
    site: Site,
    private readonly grid: Grid,
  ) {
    super(site);
  }

  override get scheduler(): SchedulerLike {
    return this.grid.scheduler ?? super.scheduler;
  }

  element(): void {}

  override describeState(): StateDescription {
    return {
      kind: 'sequence',
      save: () => ({ value: this.nextValue, timestamp: this.nextTimestamp }),
      load: ({ value, timestamp }) => ([this.nextValue, this.nextTimestamp] = [value, timestamp]),
    };
  }

  override start(): void {
    if (Number.isNaN(this.nextTimestamp)) this.nextTimestamp = this.grid.start ?? this.now();
    this.onEnd(this.handle.watch(() => this.arm()));
    this.inTurn(() => {
      this.announceNext();
      this.arm();
    });
  }

  protected override derive(): Stream {
    const { count, scheduler } = this.grid;
    return { ...fromSource(this.handle, { bounded: count < Infinity, scheduler }), leadsClock: true };
  }

  private emitDue(): void {
    const until = Math.min(this.now(), this.nextTimestamp + (MAX_BURST - 1) * this.grid.every);
    while (this.nextTimestamp <= until && !this.ended && !this.handle.paused) {
      const timestamp = this.nextTimestamp;
      this.nextTimestamp += this.grid.every;
      this.emitted++;
      this.next.element(this.nextValue++, timestamp, IN_GLOBAL_WINDOW, NO_FIRING);
      this.announceNext();
    }
    this.arm();
  }

  /** Nothing can come before the next element, so no window or join need wait for it. */
  private announceNext(): void {
    if (this.nextValue >= this.grid.count || this.nextTimestamp >= END_OF_TIME) this.complete();
    else this.out.advance(this.nextTimestamp, false);
  }

  private arm(): void {
    this.alarm.setAt(this.handle.paused ? Infinity : this.nextTimestamp);
  }
}

/**
 * Makes a `PCollection` of 0, 1, 2 and so on. Element n is stamped `start + n * every`, and comes when
 * the clock gets there; a timer that runs late neither shifts nor skips any. The watermark stands at
 * the next element's timestamp.
 *
 * @example
 * periodicSequence({ every: { minutes: 5 } }).pipe(mapElements(() => readRates()));
 */
export function periodicSequence(options: PeriodicSequenceOptions): PCollection<number> {
  const name = nameOf('periodicSequence', options, {
    every: 'any',
    count: 'any',
    start: 'any',
    scheduler: 'any',
  });
  const grid: Grid = {
    every: toMillis(`${name}: every`, options.every, 1),
    count: options.count === undefined ? Infinity : checkCount(`${name}: count`, options.count, 0),
    start: options.start === undefined ? undefined : toInstant(`${name}: start`, options.start),
    scheduler: checkScheduler(name, options.scheduler),
  };
  return defineCollection(name, options, [], (site) => new PeriodicStep(site, grid));
}
