import { type Barrier, isBarrier } from '../../model/barrier';
import type { Control, Dropped } from '../../model/message';
import type { PaneInfo } from '../../model/pane';
import { listWindows, type Windows } from '../../model/window';
import type { Site } from '../../runtime/site';
import type { StateDescription } from '../../runtime/state-description';
import { HeldRows } from './held-rows';
import type { Sink } from './sink';
import { type SinkSettings, WriterStep } from './writer-step';

interface Transaction {
  readonly prepared: unknown;
  readonly isLast: boolean;
}

/**
 * A sink under checkpoints. A barrier waits for the rows before it to be written, or prepared if the
 * writer can commit. The next barrier comes only after that commit.
 */
export class CommittingStep<T, Report> extends WriterStep<T, Report> {
  private transaction: Transaction | undefined = undefined;
  private lastBarrier = 0;
  private inputDone = false;
  private hasStarted = false;
  private isOver = false;
  private readonly held: HeldRows | undefined;

  constructor(site: Site, sink: Sink<T, Report>, settings: SinkSettings) {
    super(site, sink, settings);
    this.held = sink.holdsRows ? new HeldRows(this, settings.bufferSize) : undefined;
  }

  override describeState(): StateDescription {
    return {
      ...super.describeState(),
      kind: 'sink',
      save: () => ({ ...this.transaction }),
      load: ({ prepared, isLast }) => {
        this.transaction = isLast === undefined ? undefined : { prepared, isLast };
        this.restored = prepared;
      },
      onStored: () => this.commit(),
    };
  }

  override start(): void {
    if (this.hasStarted) return;
    this.hasStarted = true;
    super.start();
    void this.commit();
  }

  override element(value: T, timestamp: number, windows: Windows, pane: PaneInfo): void {
    super.element(value, timestamp, windows, pane);
    this.held?.add(listWindows(windows).length);
  }

  override other(message: Dropped | Control): void {
    if (isBarrier(message)) this.onBarrier(message);
    else super.other(message);
  }

  override complete(): void {
    this.flush();
    this.enqueue(
      async () => (this.commits ? undefined : this.writer!.finish?.()),
      () => {
        if (this.isOver) return;
        if (!this.commits) return this.closeAndComplete();
        const checkpoints = this.site.run!.checkpoints!;
        this.inputDone = true;
        checkpoints.onInputDone();
        checkpoints.request();
      },
    );
  }

  private get commits(): boolean {
    return this.writer!.prepare !== undefined;
  }

  private commit(): Promise<void> {
    const { transaction } = this;
    if (!transaction) return Promise.resolve();
    this.isOver = transaction.isLast;
    this.enqueue(async () => this.writer!.commit?.(transaction.prepared));
    if (transaction.isLast) this.closeAndComplete();
    return this.queue!;
  }

  private onBarrier(barrier: Barrier): void {
    if (barrier.checkpoint <= this.lastBarrier) return;
    this.lastBarrier = barrier.checkpoint;
    const isLast = this.inputDone;
    this.flush();
    this.held?.clear();
    this.enqueue(
      async () => {
        this.transaction = this.commits
          ? { prepared: await this.writer!.prepare!(isLast), isLast }
          : undefined;
      },
      () => super.other(barrier),
    );
  }
}
