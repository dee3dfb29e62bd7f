import type { PaneInfo } from '../../model/pane';
import type { Window } from '../../model/window';
import { type Timed, TimeHeap } from '../collections/time-heap';
import { itemsOf, WindowTable } from '../collections/window-table';
import type { Journal, PieceObject } from '../pieces/journal';

/** A main element, in one of its windows. */
export interface Waiter extends PieceObject {
  readonly value: unknown;
  readonly timestamp: number;
  readonly window: Window;
  readonly pane: PaneInfo;
}

/** One window of a side input. */
export interface SideWindow extends PieceObject {
  readonly window: Window;
  /** `undefined` until it has fired. */
  contents: unknown;
  /** If there is a journal: values that give the contents again. They are what is stored, since they only grow. */
  rows: unknown[] | undefined;
  waiters: Waiter[];
  /** Its places among the awaited windows and among the holds, while it has waiters. */
  awaited: Timed<SideWindow> | undefined;
  hold: Timed<SideWindow> | undefined;
}

/** The windows of one side input, with the main elements that wait for each. */
export class SideWindows {
  readonly table = new WindowTable<SideWindow>();
  /** Those with waiters, by their end, and by their earliest waiter. */
  readonly awaited = new TimeHeap<SideWindow>();
  readonly holds = new TimeHeap<SideWindow>();
  waiting = 0;
  journal: Journal<SideWindow> | undefined = undefined;
  waiterJournal: Journal<Waiter> | undefined = undefined;
  private readonly byEnd = new TimeHeap<SideWindow>();

  get size(): number {
    return this.byEnd.size;
  }

  get earliestEnd(): number {
    return this.byEnd.earliest;
  }

  at(window: Window): SideWindow {
    let entry = this.table.get(window);
    if (!entry) {
      entry = this.table.add({
        window,
        contents: undefined,
        rows: undefined,
        journalRow: 0,
        waiters: [],
        awaited: undefined,
        hold: undefined,
      });
      this.byEnd.add(window.end, entry);
    }
    return entry;
  }

  wait(window: Window, waiter: Waiter): void {
    const entry = this.at(window);
    entry.waiters.push(waiter);
    entry.awaited ??= this.awaited.add(window.end, entry);
    if (entry.hold === undefined || waiter.timestamp < entry.hold.time)
      entry.hold = this.holds.reschedule(entry.hold, waiter.timestamp, entry);
    this.waiting++;
    this.waiterJournal?.touch(waiter);
  }

  release(entry: SideWindow): Waiter[] {
    const { waiters } = entry;
    entry.waiters = [];
    entry.awaited = this.awaited.reschedule(entry.awaited, Infinity, entry);
    entry.hold = this.holds.reschedule(entry.hold, Infinity, entry);
    this.waiting -= waiters.length;
    if (this.waiterJournal) for (const waiter of waiters) this.waiterJournal.drop(waiter);
    return waiters;
  }

  empty(): void {
    for (const entry of itemsOf(this.table)) {
      this.journal?.touch(entry);
      entry.contents = entry.rows = undefined;
    }
  }

  /** Says whether it freed any. */
  freeUpTo(end: number): boolean {
    const { size } = this;
    for (let due; (due = this.byEnd.due(end)) && due.owner.waiters.length === 0;) {
      this.byEnd.remove(due);
      this.table.delete(due.owner);
      this.journal?.drop(due.owner);
    }
    return this.size < size;
  }
}
