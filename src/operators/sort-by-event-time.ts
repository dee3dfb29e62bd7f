import type { PaneInfo } from '../model/pane';
import { listWindows, type Windows } from '../model/window';
import { defineOperator, nameOf, type StepOptions } from '../runtime/operator';
import type { StateDescription } from '../runtime/state-description';
import { Step } from '../runtime/step';
import type { Transform } from '../runtime/stream';
import { TimeHeap } from '../state/collections/time-heap';
import type { Journal, PieceObject, PieceStore } from '../state/pieces/journal';

interface Waiting<T> extends PieceObject {
  readonly timestamp: number;
  readonly value: T;
  readonly windows: Windows;
  readonly pane: PaneInfo;
}

export class SortStep<T> extends Step<T, T> {
  private readonly waiting = new TimeHeap<Waiting<T>>();
  private journal: Journal<Waiting<T>> | undefined = undefined;
  private readonly wait = this.createWait();

  element(value: T, timestamp: number, windows: Windows, pane: PaneInfo): void {
    if (timestamp < this.out.watermark) return this.drop('expired', value, timestamp, windows);
    this.hold(timestamp, value, windows, pane);
    this.releaseUpTo(this.out.watermark);
  }

  override watermark(timestamp: number, idle: boolean): void {
    this.inputIdle = idle;
    this.releaseUpTo(timestamp);
    this.advance(timestamp, this.waiting.size > 0);
  }

  override complete(): void {
    this.releaseUpTo(Infinity);
    super.complete();
  }

  override describeState(): StateDescription {
    const waiting: PieceStore<Waiting<T>> = {
      watch: (journal) => (this.journal = journal),
      save: (out, { timestamp, value, windows, pane }) =>
        out.values(timestamp, value, listWindows(windows), pane),
      load: (from) => this.hold(from.value(), from.value(), from.value(), from.value()),
    };
    return {
      kind: 'sort',
      attach: () => [waiting],
      resume: () => this.watermark(this.out.watermark, false),
      inspect: () => ({ liveKeys: this.waiting.size, timers: 0 }),
    };
  }

  private hold(timestamp: number, value: T, windows: Windows, pane: PaneInfo): Waiting<T> {
    const element = { timestamp, value, windows, pane, journalRow: 0 };
    this.waiting.add(timestamp, element);
    this.journal?.touch(element);
    return element;
  }

  private releaseUpTo(watermark: number): void {
    for (let due; !this.ended && (due = this.waiting.due(watermark));) {
      this.journal?.drop(due.owner);
      this.waiting.remove(due);
      this.emitted++;
      this.next.element(due.owner.value, due.time, due.owner.windows, due.owner.pane);
    }
    this.wait.set(this.waiting.earliest);
  }
}

/**
 * Holds each element until the watermark reaches it, so that they come out in the order of their
 * timestamps. One that is behind the watermark can't take its place, and is dropped as `'expired'`.
 *
 * ```text
 * in          c   a   b
 * time        9   1   5
 * watermark               5      9
 * global                  a; b   c
 * ```
 *
 * @example
 * readings$.pipe(withEventTime({ timestamp: (r) => r.at, maxDelay: { seconds: 5 } }), sortByEventTime());
 */
export function sortByEventTime<T>(options: StepOptions = {}): Transform<T, T> {
  return defineOperator(nameOf('sortByEventTime', options), options, (site) => new SortStep<T>(site));
}
