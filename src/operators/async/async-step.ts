import { from, isObservable, type SchedulerLike } from 'rxjs';
import { invalid } from '../../model/checks';
import type { Control, Dropped } from '../../model/message';
import type { PaneInfo } from '../../model/pane';
import { show } from '../../model/show';
import { listWindows, type Windows } from '../../model/window';
import { Backpressure } from '../../runtime/backpressure';
import { NO_RUN } from '../../runtime/do-step';
import type { Site } from '../../runtime/site';
import type { StateDescription } from '../../runtime/state-description';
import { Step } from '../../runtime/step';
import { timeSliceOf } from '../../runtime/time-slice';
import { TimeHeap } from '../../state/collections/time-heap';
import type { AsyncContext, AsyncFn, AsyncSettings } from './async-options';
import { type Attempt, Job, JobList } from './job';
import { JobBursts } from './job-bursts';
import { storedJobs } from './stored-jobs';

/** A test's scheduler hears of calls that begin (1) and end (-1), so that it can wait for them. */
export type WatchingScheduler = SchedulerLike & { onAsyncWork?(change: number): void };

/** Runs a call for each element. A watermark leaves only after every element that came before it. */
export class AsyncStep<In, Out> extends Step<In, Out> {
  readonly jobs = new JobList<In, Out>();
  private nextToStart: Job<In, Out> | undefined = undefined;
  private running = 0;
  private inputDone = false;
  private readonly timers = new TimeHeap<Job<In, Out>>();
  private readonly alarm = this.createAlarm(() => this.onAlarm());
  private readonly backpressure = new Backpressure(this);
  private readonly slice = timeSliceOf(this, () => this.inTurn(() => this.settle()));
  private readonly bursts: JobBursts<In, Out> | undefined;
  /** Sources are paused with this many jobs beyond those in flight, and go on when half of them have left. */
  private readonly slack: number;
  /** A try that may be repeated, by a retry or a restore, keeps its outputs until it ends, or they would come twice. */
  private readonly streams: boolean;

  constructor(
    site: Site,
    private readonly fn: AsyncFn<In, Out>,
    private readonly settings: AsyncSettings,
  ) {
    super(site);
    this.slack = Math.min(settings.bufferSize - 1, Math.max(settings.concurrency, 16));
    this.streams = settings.retries === 0 && !site.run?.checkpoints;
    site.graph.needs.pauses = site.graph.needs.turns = true;
    this.bursts = site.feedsView ? new JobBursts(this, this.jobs) : undefined;
    this.onEnd(() => {
      for (const job of this.jobs) this.endAttempt(job, new Error(`${site.name} has ended`));
    });
  }

  element(value: In, timestamp: number, windows: Windows, pane: PaneInfo): void {
    const { concurrency, bufferSize, dropsOverflow } = this.settings;
    const { sources } = this.input;
    // A burst, such as a window's panes, is let in whole as long as its sources stay paused.
    if (
      this.jobs.size >= concurrency + bufferSize &&
      (sources.length === 0 || sources.some(({ overrun }) => overrun > 1))
    ) {
      if (dropsOverflow) return this.drop('overflow', value, timestamp, windows);
      return this.fail(
        `${bufferSize} elements are waiting, and the source can't be paused. Raise concurrency or bufferSize, ` +
          "read the source with create(…) or pausable(…), or set onOverflow: 'drop'",
        { element: value },
      );
    }
    this.accept(new Job(value, timestamp, windows, pane));
    this.bursts?.watch.onElement();
    this.settle();
  }

  private accept(job: Job<In, Out>): void {
    this.jobs.push(job);
    if (!job.done) this.nextToStart ??= job;
  }

  override watermark(timestamp: number, idle: boolean): void {
    if (this.jobs.last) this.jobs.edit(this.jobs.last).watermark = { timestamp, idle };
    else this.out.advance(timestamp, idle);
  }

  override other(message: Dropped | Control): void {
    if (!this.bursts?.takes(message)) super.other(message);
  }

  override complete(): void {
    this.bursts?.watch.end();
    this.inputDone = true;
    this.settle();
    this.site.run?.checkpoints?.onInputDone();
  }

  override describeState(): StateDescription {
    const { jobs } = this;
    return {
      kind: 'async step',
      attach: () => [storedJobs(jobs, (job) => this.accept(job))],
      resume: () => {
        this.bursts?.resume();
        this.settle();
      },
      inspect: () => ({
        liveKeys: jobs.size,
        timers: this.timers.size,
        heldBy: jobs.first && `the call in flight for ${show(jobs.first.value)}`,
      }),
    };
  }

  private settle(): void {
    const { concurrency } = this.settings;
    for (let job; this.running < concurrency && !this.ended && (job = this.nextToStart); this.running++) {
      if (this.slice.isOver()) break;
      // Only a restored job can be done before it is started.
      do this.nextToStart = this.nextToStart!.after;
      while (this.nextToStart?.done);
      this.begin(job);
    }
    if (this.timers.earliest !== this.alarm.deadline) this.alarm.set(this.timers.earliest);
    const spare = this.jobs.size - concurrency;
    if (this.inputDone && this.jobs.size === 0) super.complete();
    else if (spare >= this.slack) this.backpressure.pause(this.input.sources);
    else if (spare <= this.slack / 2) this.backpressure.release();
  }

  private begin(job: Job<In, Out>): void {
    const attempt: Attempt = (job.attempt = {
      controller: undefined,
      subscription: undefined,
      abortReason: undefined,
    });
    const { timeout } = this.settings;
    job.attempts++;
    this.jobs.journal?.flush(job);
    job.timer = this.timers.reschedule(
      job.timer,
      timeout === undefined ? Infinity : this.clock.now() + timeout,
      job,
    );
    (this.scheduler as WatchingScheduler).onAsyncWork?.(1);
    const ifCurrent = (action: () => void): void => this.inTurn(() => job.attempt === attempt && action());
    const observer = {
      next: (output: Out) => ifCurrent(() => this.onOutput(job, output)),
      error: (error: unknown) => ifCurrent(() => this.onFailure(job, error)),
      complete: () => ifCurrent(() => this.finish(job)),
    };
    try {
      const work = this.fn(job.value, this.contextOf(job, attempt));
      if (!isObservable(work) && typeof (work as PromiseLike<Out>)?.then !== 'function') {
        throw invalid('what the function returns', work, 'a Promise or an Observable');
      }
      job.streams = this.streams && (this.bursts === undefined || isObservable(work));
      attempt.subscription = from(work).subscribe(observer);
      if (job.attempt !== attempt) attempt.subscription.unsubscribe();
    } catch (error) {
      observer.error(error);
    }
  }

  private contextOf({ timestamp, windows, pane, attempts }: Job<In, Out>, attempt: Attempt): AsyncContext {
    const { options, metrics } = this.site.run ?? NO_RUN;
    return {
      get signal() {
        attempt.controller ??= new AbortController();
        if (attempt.abortReason) attempt.controller.abort(attempt.abortReason);
        return attempt.controller.signal;
      },
      get windows() {
        return listWindows(windows);
      },
      attempt: attempts,
      timestamp,
      pane,
      options,
      metrics,
    };
  }

  private onOutput(job: Job<In, Out>, output: Out): void {
    job.outputs.push(output);
    if (job.streams && (!this.settings.ordered || job === this.jobs.first)) this.emit(job);
  }

  private onFailure(job: Job<In, Out>, error: unknown, abortReason?: unknown): void {
    this.endAttempt(job, abortReason);
    if (this.settings.retries > 0) job.outputs = [];
    const delay = this.settings.retryDelay(job.attempts, error);
    if (delay === undefined) {
      this.reject(error, job.value, job.timestamp, job.windows);
      return this.finish(job);
    }
    job.timer = this.timers.reschedule(job.timer, this.clock.now() + delay, job);
    this.settle();
  }

  private onAlarm(): void {
    for (const now = this.clock.now(); !this.ended && this.timers.earliest <= now;) {
      const job = this.timers.peek()!.owner;
      if (!job.attempt) this.begin(job);
      else {
        const error = Object.assign(
          new Error(`the call took longer than its timeout, ${this.settings.timeout} ms`),
          { name: 'TimeoutError' },
        );
        this.onFailure(job, error, error);
      }
    }
    this.settle();
  }

  private finish(job: Job<In, Out>): void {
    this.endAttempt(job);
    job.timer = this.timers.reschedule(job.timer, Infinity, job);
    this.jobs.edit(job).done = true;
    this.running--;
    if (!this.settings.ordered) this.release(job);
    while (this.jobs.first?.done && !this.ended) this.release(this.jobs.first);
    if (this.jobs.first?.streams) this.emit(this.jobs.first);
    this.settle();
  }

  private release(job: Job<In, Out>): void {
    const { before, watermark } = job;
    this.jobs.journal?.drop(job);
    this.bursts?.beforeOutputs(job);
    this.emit(job);
    this.jobs.remove(job);
    if (before && watermark) this.jobs.edit(before).watermark = watermark;
    else if (watermark) this.out.advance(watermark.timestamp, watermark.idle && this.jobs.size === 0);
    this.bursts?.afterRelease(job);
  }

  private emit(job: Job<In, Out>): void {
    for (const output of job.outputs.splice(0)) {
      this.emitted++;
      this.next.element(output, job.timestamp, job.windows, job.pane);
    }
  }

  private endAttempt(job: Job<In, Out>, abortReason?: unknown): void {
    const { attempt } = job;
    if (!attempt) return;
    job.attempt = undefined;
    (this.scheduler as WatchingScheduler).onAsyncWork?.(-1);
    attempt.subscription?.unsubscribe();
    attempt.abortReason = abortReason;
    if (abortReason) attempt.controller?.abort(abortReason);
  }
}
