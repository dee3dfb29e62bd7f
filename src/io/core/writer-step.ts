import { END_OF_TIME, START_OF_TIME } from '../../model/instant';
import { NO_FIRING, type PaneInfo } from '../../model/pane';
import { messageOf } from '../../model/step-error';
import { copyWindow, IN_GLOBAL_WINDOW, listWindows, type Windows } from '../../model/window';
import type { WatchingScheduler } from '../../operators/async/async-step';
import type { Result } from '../../operators/to-results';
import { Backpressure } from '../../runtime/backpressure';
import type { Site } from '../../runtime/site';
import type { StateDescription } from '../../runtime/state-description';
import { Step } from '../../runtime/step';
import type { Stream } from '../../runtime/stream';
import { DEFAULT_STRATEGY } from '../../state/panes/strategy';
import type { Reports, Sink, Writer } from './sink';
import { Turns } from './turns';

export interface SinkSettings {
  readonly batchSize: number;
  readonly maxWait: number;
  readonly bufferSize: number;
  readonly dropsOverflow: boolean;
}

/** Gathers rows into batches, and gives them to a writer one call after another. */
export class WriterStep<T, Report> extends Step<T, Report> {
  override readonly isSink = true;
  protected writer: Writer<T, Report> | undefined = undefined;
  protected restored: unknown = undefined;
  private batch: Result<T>[] = [];
  /** Rows that are not yet written, and calls that have not yet ended. */
  private unwritten = 0;
  private calls = 0;
  private mark = { timestamp: -Infinity, idle: false };
  protected queue: Promise<void> | undefined = undefined;
  private closed = false;
  private readonly turns = new Turns(this);
  private readonly controller = new AbortController();
  private readonly backpressure = new Backpressure(this);
  private readonly alarm = this.createAlarm(() => this.calls === 0 && this.flush());

  constructor(
    site: Site,
    private readonly sink: Sink<T, Report>,
    private readonly settings: SinkSettings,
  ) {
    super(site);
    site.graph.needs.pauses = site.graph.needs.turns = true;
    this.onEnd(() => {
      if (this.closed) return;
      this.controller.abort();
      // The stream has ended already, so there is nobody to send an error to.
      this.queue
        ?.then(() => this.close())
        .catch((error: unknown) => console.warn(`rxbeam: closing ${site.name} failed: ${messageOf(error)}`));
    });
  }

  override start(): void {
    if (this.queue) return;
    this.queue = Promise.resolve();
    this.enqueue(async () => {
      const { site, scheduler, controller } = this;
      this.writer = await this.sink.open({
        name: site.name,
        checkpoints: site.run?.checkpoints !== undefined,
        restored: this.restored,
        signal: controller.signal,
        scheduler,
        reject: (row, cause) => this.rejectRow(row, cause),
      });
    });
  }

  element(value: T, timestamp: number, windows: Windows, pane: PaneInfo): void {
    const { batchSize, bufferSize, maxWait, dropsOverflow } = this.settings;
    const { sources } = this.input;
    if (
      this.unwritten >= bufferSize &&
      (sources.length === 0 || sources.some(({ overrun }) => overrun > 1))
    ) {
      if (dropsOverflow) return this.drop('overflow', value, timestamp, windows);
      const cure =
        "Raise bufferSize, read the source with create(…) or pausable(…), or set onOverflow: 'drop'";
      return this.fail(`${bufferSize} rows are waiting, and the source can't be paused. ${cure}`, {
        element: value,
      });
    }
    for (const window of listWindows(windows)) {
      this.unwritten++;
      if (this.batch.push({ value, timestamp, window: copyWindow(window), pane }) >= batchSize) this.flush();
      else if (this.batch.length === 1) this.alarm.setAfter(maxWait);
    }
    if (this.unwritten >= Math.min(2 * batchSize, bufferSize - 1)) this.backpressure.pause(sources);
  }

  override watermark(timestamp: number, idle: boolean): void {
    this.mark = { timestamp, idle };
    if (this.unwritten === 0) this.out.advance(timestamp, idle);
  }

  override complete(): void {
    this.flush();
    this.enqueue(async () => this.writer!.finish?.());
    this.closeAndComplete();
  }

  override describeState(): StateDescription {
    return {
      inspect: () => ({
        liveKeys: this.unwritten,
        timers: 0,
        heldBy: this.unwritten > 0 ? 'rows that are not yet written' : undefined,
      }),
    };
  }

  protected override derive(stream: Stream): Stream {
    return { ...stream, strategy: DEFAULT_STRATEGY };
  }

  protected closeAndComplete(): void {
    this.enqueue(
      () => this.close(),
      () => super.complete(),
    );
  }

  protected flush(): void {
    const { batch, mark } = this;
    if (batch.length === 0) return;
    this.batch = [];
    this.alarm.set(Infinity);
    this.enqueue(
      () => this.writer!.write(batch),
      () => {
        this.unwritten -= batch.length;
        const reached = this.unwritten === 0 ? this.mark : mark;
        this.out.advance(reached.timestamp, reached.idle && this.unwritten === 0);
        if (this.unwritten <= this.settings.batchSize) this.backpressure.release();
      },
    );
  }

  /** Makes the call once those before it have ended, passes on its reports, and then runs `after`. */
  protected enqueue(call: () => Reports<Report>, after?: () => void): void {
    this.start();
    const scheduler: WatchingScheduler = this.scheduler;
    this.calls++;
    scheduler.onAsyncWork?.(1);
    this.queue = this.queue!.then(() => this.turns.whenDue())
      .then(() => (this.ended ? undefined : call()))
      .then(
        (reports) => this.inTurn(() => this.onCalled(reports ?? [], after)),
        (error: unknown) => this.inTurn(() => this.fail(error)),
      )
      .finally(() => scheduler.onAsyncWork?.(-1));
  }

  private onCalled(reports: Iterable<Report>, after: (() => void) | undefined): void {
    const timestamp = Math.min(Math.max(this.out.watermark, START_OF_TIME), END_OF_TIME - 1);
    for (const report of reports) {
      this.emitted++;
      this.next.element(report, timestamp, IN_GLOBAL_WINDOW, NO_FIRING);
    }
    after?.();
    // A batch that came due while the writer was busy has gone on growing meanwhile.
    if (--this.calls === 0 && this.alarm.deadline === Infinity) this.flush();
  }

  private rejectRow({ value, timestamp, window }: Result<T>, cause: unknown): void {
    this.inTurn(() => this.reject(cause, value, timestamp, [window]));
    if (!this.site.dropsErrors) throw cause;
  }

  private async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    await this.writer?.close?.();
  }
}
