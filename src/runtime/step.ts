import { asyncScheduler, type SchedulerLike } from 'rxjs';
import type { Control, Dropped, DropReason } from '../model/message';
import type { PaneInfo } from '../model/pane';
import { StepError } from '../model/step-error';
import { listWindows, type Windows } from '../model/window';
import { Alarm } from './alarm';
import { WatermarkWait } from './awaited-watermarks';
import { cleanUp } from './clean-up';
import { FanOut, NOBODY, Progress, type Receiver } from './receiver';
import type { Site } from './site';
import type { StateDescription } from './state-description';
import { SteadyClock } from './steady-clock';
import { type Stream, UNHEARD } from './stream';

export type AnyStep = Step<never, unknown>;

/**
 * Nearly every program has a source and a grouping, and a method can't be shaken out of a bundle. So their
 * descriptions stand beside them, and are brought along by whoever asks.
 */
export interface Describers {
  source(step: AnyStep): StateDescription;
  grouping(step: AnyStep): StateDescription;
}

/**
 * One subscription's run of an operator. By default it passes everything but elements on. It catches
 * what its user's code throws, so an error is never blamed on the step before.
 */
export abstract class Step<In, Out> implements Receiver<In> {
  /** Elements put out. Each step counts and calls `next` itself, which keeps that call site its own. */
  emitted = 0;
  next: Receiver<Out> = NOBODY;
  ended = false;
  completed = false;
  input: Stream = UNHEARD;
  output: Stream = UNHEARD;
  readonly out = new Progress();
  /** For lengths of time. `now` is for instants. */
  readonly clock = new SteadyClock(() => this.scheduler);
  protected inputIdle = false;
  /** Set for a sink, after which users seldom put `toResults`. */
  readonly isSink: boolean = false;
  /** Set by `start` in a source that would miss what comes before this resolves. */
  ready?: Promise<void>;
  private hasPassedOthers = false;
  failure: { error: unknown } | undefined = undefined;
  private receivers: Receiver<Out>[] = [];
  private cleanups: (() => void)[] = [];
  private readonly waits: WatermarkWait[] = [];

  constructor(readonly site: Site) {}

  abstract element(value: In, timestamp: number, windows: Windows, pane: PaneInfo): void;

  /** The receiver for the input at `index`. */
  port(_index: number): Receiver<never> {
    return this;
  }

  /** Called once the whole graph is wired. */
  start?(): void;

  /** For a source that would miss values if it waited until then. */
  listenEarly?(): void;

  /** Whether the input at `index` is a table in which the elements of the others are looked up. */
  isLookup?(index: number): boolean;

  describeState?(describers: Describers): StateDescription;

  open(stream: Stream): void {
    this.input = stream;
    for (const wait of this.waits) wait.moveTo(stream);
    try {
      this.output = this.derive(stream);
    } catch (error) {
      return this.fail(error);
    }
    this.next.open(this.output);
    this.site.run?.onOpen();
  }

  watermark(timestamp: number, idle: boolean): void {
    this.out.advance(timestamp, idle);
  }

  passesWatermarksTo(): Progress | undefined {
    return this.watermark === Step.prototype.watermark ? this.out : undefined;
  }

  other(message: Dropped | Control): void {
    this.hasPassedOthers = true;
    if (message.kind === 'control') this.site.run?.checkpoints?.onControl(message);
    this.next.other(message);
  }

  complete(): void {
    this.completed = true;
    this.end().complete();
  }

  /** Tells a source to end. It may be told again. */
  drain(): void {
    this.complete();
  }

  error(error: unknown): void {
    if (!this.ended) this.failure = { error };
    this.end().error(error);
  }

  /** Whether a receiver attached now would miss nothing. */
  get isFresh(): boolean {
    return !this.ended && this.emitted === 0 && this.out.watermark === -Infinity && !this.hasPassedOthers;
  }

  /** Adds a receiver, and returns how to remove it. The step ends when its last receiver leaves. */
  attach(receiver: Receiver<Out>): () => void {
    if (this.failure) receiver.error(this.failure.error);
    else {
      this.setReceivers([...this.receivers, receiver]);
      receiver.open(this.output);
    }
    return () => {
      this.setReceivers(this.receivers.filter((each) => each !== receiver));
      if (this.receivers.length === 0) this.end();
    };
  }

  onEnd(cleanup: () => void): void {
    if (this.ended) cleanUp(this.site.name, cleanup);
    else this.cleanups.push(cleanup);
  }

  /** Ends the stream with an error that names this step. */
  fail(cause: unknown, at?: { element: unknown }): void {
    this.error(new StepError(this.site.name, cause, at));
  }

  get scheduler(): SchedulerLike {
    return this.input.scheduler ?? this.site.run?.scheduler ?? asyncScheduler;
  }

  now(): number {
    return Math.floor(this.scheduler.now());
  }

  /** A host timer that rings in this step's turn, and is gone when the step ends. */
  createAlarm(ring: () => void): Alarm {
    const alarm = new Alarm(this.clock, () => this.inTurn(ring));
    this.onEnd(() => alarm.dispose());
    return alarm;
  }

  /** For telling sources whose watermark follows the clock when to wake. */
  createWait(): WatermarkWait {
    const wait = new WatermarkWait();
    this.waits.push(wait);
    return wait;
  }

  /** The way in for anything that doesn't come from the step before: a timer, a Promise, a subscription. */
  inTurn(action: () => void): void {
    this.site.mailbox.run(() => this.attempt(action));
  }

  /** The facts of the output, from those of the input. Throws if the step can't work on that input. */
  protected derive(stream: Stream): Stream {
    return stream;
  }

  protected attempt(action: () => void): void {
    try {
      if (!this.ended) action();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Deals with what the user's code threw for an element, as the step's `onError` says. */
  protected reject(cause: unknown, value: unknown, timestamp: number, windows: Windows): void {
    if (this.site.dropsErrors) this.drop('error', value, timestamp, windows, cause);
    else this.fail(cause, { element: value });
  }

  /** Likewise, for an error that shows the element itself. */
  protected refuse(cause: Error, value: unknown, timestamp: number, windows: Windows): void {
    if (this.site.dropsErrors) this.drop('error', value, timestamp, windows, cause);
    else this.fail(cause);
  }

  protected drop(
    reason: DropReason,
    value: unknown,
    timestamp: number,
    windows: Windows,
    cause?: unknown,
  ): void {
    const { name: step, run } = this.site;
    run?.onDrop(reason);
    const dropped: Dropped = {
      kind: 'dropped',
      value,
      timestamp,
      windows: listWindows(windows),
      reason,
      step,
    };
    this.other(reason === 'error' ? { ...dropped, cause } : dropped);
  }

  /**
   * Moves the watermark of a step that keeps things back. Its input's idleness passes only while it owes no
   * output, or a later step would run ahead of that output.
   */
  protected advance(watermark: number, owesOutput: boolean): void {
    this.out.advance(watermark, this.inputIdle && !owesOutput);
  }

  private setReceivers(receivers: Receiver<Out>[]): void {
    this.receivers = receivers;
    this.next = receivers.length === 1 ? receivers[0]! : new FanOut(receivers);
    this.out.connect(this.next);
  }

  /** Frees everything, and returns who is still to be told. */
  private end(): Receiver<Out> {
    const { next } = this;
    this.ended = true;
    this.setReceivers([]);
    for (const wait of this.waits.splice(0)) wait.moveTo(UNHEARD);
    for (const cleanup of this.cleanups.splice(0)) cleanUp(this.site.name, cleanup);
    return next;
  }
}
