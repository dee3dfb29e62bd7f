import { NEVER } from 'rxjs';
import { START_OF_TIME } from '../../model/instant';
import { IN_GLOBAL_WINDOW } from '../../model/window';
import { BurstMarks, burstStart } from '../../runtime/burst';
import type { Site } from '../../runtime/site';
import { describeSource, REPLAY_ADVICE } from '../../runtime/source-state';
import { type SourceSettings, SourceStep } from '../../runtime/source-step';
import { extended, type StateDescription } from '../../runtime/state-description';
import { isBadRecord } from './bad-record';
import { endedEarly } from './replaying';
import type { Source, SourceBatch } from './source';
import { Turns } from './turns';

/** Behind an operator such as observeOn, a step can pause the source only after the event loop has turned. */
const MAX_UNPAUSED = 16_384;

/** Delivers each batch in one turn, so that between turns the position always matches what has been sent. */
export class ReaderStep<T> extends SourceStep<T> {
  private sent = 0;
  /** Open between batches that belong together, if a side input is made of them. */
  private readonly burst = new BurstMarks((mark) => this.other(mark));
  private isDraining = false;
  private wake: (() => void) | undefined = undefined;
  private readonly turns = new Turns(this);

  constructor(
    site: Site,
    private readonly reader: Source<T>,
    settings: SourceSettings<T>,
  ) {
    super(site, NEVER, settings);
  }

  override start(): void {
    if (this.taken > 0 && this.position === undefined) this.beginAgain();
    super.start();
    if (this.burst.isOpen) this.inTurn(() => this.other(burstStart()));
    const controller = new AbortController();
    this.onEnd(this.handle.watch(() => this.wake?.()));
    this.onEnd(() => {
      controller.abort();
      this.wake?.();
    });
    if (this.ended) return;
    this.readAll(controller.signal).then(
      () => this.inTurn(() => this.complete()),
      (error: unknown) => this.inTurn(() => this.fail(error)),
    );
  }

  override complete(): void {
    this.burst.set(false);
    super.complete();
  }

  /** Half a reload would give wrong answers. */
  override drain(): void {
    if (this.burst.isOpen && !this.settings.bounded) this.isDraining = true;
    else this.complete();
  }

  override describeState(): StateDescription {
    return extended(describeSource(this), {
      save: () => ({ isInBurst: this.burst.isOpen }),
      load: ({ isInBurst = false }) => (this.burst.isOpen = isInBurst && this.site.feedsView),
    });
  }

  /** For a source that is restored with no position. */
  private beginAgain(): void {
    const { replayable, bounded } = this.settings;
    if (replayable) this.skipTaken();
    if (replayable !== undefined) return;
    const problem = `it had given ${this.taken} values before the restore, and has no position to go on from`;
    if (bounded) this.inTurn(() => this.fail(`${problem}, so they would be counted twice. ${REPLAY_ADVICE}`));
    else
      console.warn(
        `rxbeam: ${this.site.name}: ${problem}, so some may be missed or repeated. ${REPLAY_ADVICE}.`,
      );
  }

  private async readAll(signal: AbortSignal): Promise<void> {
    const { position, scheduler, handle, reader } = this;
    const setBusy = (busy: boolean): void => handle.setBusy(reader, busy);
    for await (const batch of reader.read({ position, signal, scheduler, setBusy })) {
      // A source that has nothing goes on listening through a pause, and so can be idle.
      const isEmpty = Array.isArray(batch.values) && batch.values.length === 0;
      // A batch that was on its way when the pipeline was suspended would be sent again by the next run.
      while (!isEmpty && handle.paused && !this.ended) await this.resumed();
      this.inTurn(() => this.deliver(batch));
      const turn = this.nextTurn();
      if (turn) await turn;
      while (!isEmpty && handle.paused && !this.ended) await this.resumed();
      if (this.ended) return;
    }
    this.inTurn(() => this.toSkip > 0 && this.fail(endedEarly(this.taken, this.toSkip)));
  }

  private nextTurn(): Promise<void> | undefined {
    if (this.sent >= MAX_UNPAUSED && this.handle.needs.pauses && !this.ended) {
      this.sent = 0;
      this.turns.slice.end();
    }
    return this.turns.whenDue();
  }

  private async resumed(): Promise<void> {
    this.sent = 0;
    this.handle.setBusy(this, true);
    await new Promise<void>((resolve) => (this.wake = resolve));
    this.handle.setBusy(this, false);
  }

  private deliver({ values, position, continues = false }: SourceBatch<T>): void {
    if (continues && this.site.feedsView) this.burst.set(true);
    for (const value of values) {
      // The rest of a batch is no sign of a source that can't be paused.
      this.handle.overrun = 0;
      this.sent++;
      if (this.skips()) continue;
      if (!isBadRecord(value)) this.push(value);
      else {
        this.taken++;
        this.reject(value.cause, value.value, START_OF_TIME, IN_GLOBAL_WINDOW);
      }
      if (this.ended) return;
    }
    if (position !== undefined) this.position = position;
    if (continues) return;
    this.burst.set(false);
    if (this.isDraining) this.complete();
  }
}
