import { filter, Observable, type SchedulerLike } from 'rxjs';
import { type InstantLike, START_OF_TIME, toInstant } from '../model/instant';
import { NO_FIRING } from '../model/pane';
import { IN_GLOBAL_WINDOW } from '../model/window';
import { askPolicy, type WatermarkPolicy } from '../windowing/watermark-policy';
import { ClockWatermark } from './clock-watermark';
import { bufferUntilSubscribed } from './early-buffer';
import { Idleness } from './idleness';
import { rootOf } from './lineage';
import type { Site } from './site';
import { readFor, SourceHandle, subscribingSource } from './source-handle';
import type { StateDescription } from './state-description';
import type { Describers } from './step';
import { fromSource, type Stream } from './stream';
import { SubscribingStep } from './subscribing-step';

export interface SourceSettings<T> {
  /** Without it, elements are stamped as they arrive. */
  readonly timestamp: ((value: T) => InstantLike) | undefined;
  /** `Infinity` for a source with no watermark before its end. */
  readonly maxDelay: number;
  readonly policy?: WatermarkPolicy<T, unknown>;
  readonly idleTimeout?: number;
  /** How long a value may lie there before the source sees it. It counts as disorder while the source is idle. */
  readonly readDelay?: number;
  /** Set where values and timers share one timeline, so that no value can be waiting unseen when a timer is due. */
  readonly isRecorded?: boolean;
  readonly maxAhead?: number;
  readonly bounded: boolean;
  readonly replayable?: boolean;
  readonly scheduler: SchedulerLike | undefined;
}

const SKIPPING = 'skipping';

/** Turns plain values into elements and watermarks. */
export class SourceStep<T> extends SubscribingStep<T, T> {
  readonly handle = new SourceHandle();
  readonly idleness: Idleness | undefined;
  /** Set under arrival time. */
  private readonly arrival: ClockWatermark | undefined;
  /** Set by a restore. It is called before the first value is asked for. */
  onStart?: () => void;
  private early: Observable<T> | undefined = undefined;
  /** Where a source that can go on does so. */
  position: unknown = undefined;
  /** How many values it has had, earlier runs included. */
  taken = 0;
  /** How many are still to come that an earlier run has had. */
  protected toSkip = 0;
  policyState: unknown = undefined;
  lastArrival = -Infinity;
  /** The fingerprint of the first value that it ever had. Only checkpoints take it. */
  firstValue: number | undefined = undefined;
  /** Sees the next value before it is put out, and may end the step. */
  onNextValue: ((value: T, timestamp: number) => void) | undefined = undefined;
  private readonly timestampOf: (value: T) => InstantLike;
  /** Whether it has more to do for an element than to stamp it. */
  private readonly examines: boolean;

  constructor(
    site: Site,
    readonly source: Observable<T>,
    readonly settings: SourceSettings<T>,
  ) {
    super(site);
    const {
      timestamp,
      policy,
      maxDelay,
      maxAhead,
      idleTimeout,
      readDelay = 0,
      isRecorded = false,
    } = settings;
    const idleness = (this.idleness =
      idleTimeout === undefined ? undefined : new Idleness(this, idleTimeout, readDelay, isRecorded));
    this.handle.onBusy = idleness?.setBusy.bind(idleness);
    this.handle.needs = site.graph.needs;
    this.arrival = timestamp || policy ? undefined : new ClockWatermark(this, () => this.followClock());
    this.arrival?.follow(-Infinity, maxDelay);
    this.examines = (idleness ?? policy ?? maxAhead) !== undefined;
    // A clock that is set back must not make elements late.
    this.timestampOf =
      timestamp ?? (() => (this.lastArrival = Math.max(this.now(), this.lastArrival, this.out.watermark)));
  }

  override get scheduler(): SchedulerLike {
    return this.settings.scheduler ?? super.scheduler;
  }

  override start(): void {
    this.attempt(() => (this.policyState ??= this.settings.policy?.createState()));
    this.handle.scheduler = this.scheduler;
    this.idleness?.restart();
    if (this.toSkip > 0) this.handle.setBusy(SKIPPING, true);
    this.onStart?.();
    const values = this.early ?? this.values();
    this.listen(this.toSkip > 0 ? values.pipe(filter(() => !this.skips())) : values);
  }

  override listenEarly(): void {
    this.early ??= bufferUntilSubscribed(this.values(), this, this.handle);
  }

  /** After a restore, for a source that begins again from its start. */
  skipTaken(): void {
    this.toSkip = this.taken;
  }

  override describeState(describers: Describers): StateDescription {
    return describers.source(this);
  }

  push(value: T): void {
    const { timestampOf, settings, out } = this;
    const windows = IN_GLOBAL_WINDOW;
    let timestamp = START_OF_TIME;
    let watermark;
    this.taken++;
    if (this.handle.paused) this.handle.overrun++;
    try {
      timestamp = toInstant('the timestamp', timestampOf(value));
      watermark = this.examines ? this.examine(value, timestamp) : timestamp - settings.maxDelay;
    } catch (error) {
      this.reject(error, value, timestamp, windows);
    }
    if (watermark === undefined) return;
    if (this.onNextValue) {
      this.onNextValue(value, timestamp);
      if (this.ended) return;
    }
    this.emitted++;
    this.next.element(value, timestamp, windows, NO_FIRING);
    if (watermark > out.watermark) out.advance(watermark, false);
    this.idleness?.restart();
  }

  protected override derive(): Stream {
    const clocks = [this.arrival, this.idleness].flatMap((each) => each?.awaited ?? []);
    const stream = fromSource(this.handle, this.settings);
    const maxDelay = stream.maxDelay + (this.settings.readDelay ?? 0);
    return { ...stream, clocks, maxDelay, idlers: this.idleness ? [this.idleness] : [] };
  }

  /** Whether the value in hand is one that an earlier run has had. */
  protected skips(): boolean {
    if (this.toSkip === 0) return false;
    if (--this.toSkip === 0) this.handle.setBusy(SKIPPING, false);
    return true;
  }

  private values(): Observable<T> {
    const { source, handle } = this;
    return new Observable((subscriber) => {
      subscribingSource.during(handle, () => (this.site.run?.adopt(source) ?? source).subscribe(subscriber));
      const other = readFor.get(rootOf(source));
      if (other && other !== handle) this.onEnd(handle.shareReaderOf(other));
    });
  }

  private followClock(): void {
    const { maxDelay } = this.settings;
    this.out.advance(this.now() - maxDelay, this.out.idle);
    this.arrival!.follow(this.out.watermark, maxDelay);
  }

  /** Gives the watermark after an element, unless it drops it. */
  private examine(value: T, timestamp: number): number | void {
    const { policy, maxDelay, maxAhead } = this.settings;
    if (maxAhead !== undefined && timestamp > this.now() + maxAhead)
      return this.drop('future', value, timestamp, IN_GLOBAL_WINDOW);
    const watermark = policy ? askPolicy(policy, this.policyState, value, timestamp) : timestamp - maxDelay;
    this.idleness?.wake();
    return watermark;
  }
}
