import type { OutboundRecord } from '../io/kafka/client/client';
import { Pending } from '../io/kafka/eventual';
import type { WriteSpec } from '../io/kafka/specs';
import type { Control, Dropped } from '../model/message';
import type { PaneInfo } from '../model/pane';
import { listWindows, type Window, type Windows } from '../model/window';
import type { Site } from '../runtime/site';
import { Step } from '../runtime/step';

/** Keeps a task's results for its next transaction. */
export class TaskOutput<T> extends Step<T, never> {
  /** What an asynchronous format has yet to finish. */
  readonly encoding = new Set<Promise<void>>();
  onDropped: ((dropped: Dropped) => void) | undefined = undefined;
  /** With a gap for each that is being encoded, or could not be. */
  private readonly records: (OutboundRecord | undefined)[] = [];

  constructor(
    site: Site,
    readonly spec: WriteSpec<T>,
  ) {
    super(site);
  }

  element(value: T, timestamp: number, windows: Windows, pane: PaneInfo): void {
    for (const window of listWindows(windows)) {
      try {
        const record = this.spec.encode({ value, timestamp, window, pane });
        if (record instanceof Pending) this.awaitRecord(record, value, timestamp, window);
        else this.records.push(record);
      } catch (error) {
        this.reject(error, value, timestamp, [window]);
      }
    }
  }

  override other(message: Dropped | Control): void {
    if (message.kind === 'dropped') this.onDropped?.(message);
    super.other(message);
  }

  /** A failure may yet have to be told. */
  override complete(): void {
    if (this.encoding.size === 0) super.complete();
    else void Promise.all(this.encoding).then(() => this.inTurn(() => this.complete()));
  }

  /** Only while nothing is being encoded. */
  takeRecords(): OutboundRecord[] {
    return this.records.splice(0).filter((record) => record !== undefined);
  }

  private awaitRecord(
    { outcome }: Pending<OutboundRecord>,
    value: T,
    timestamp: number,
    window: Window,
  ): void {
    const place = this.records.push(undefined) - 1;
    const done = outcome
      .then(
        ({ value: record }) => void (this.records[place] = record),
        (error: unknown) => this.inTurn(() => this.reject(error, value, timestamp, [window])),
      )
      .finally(() => this.encoding.delete(done));
    this.encoding.add(done);
  }
}
