import { listWindows, type Window, type Windows } from '../../model/window';
import { planMerges } from '../../windowing/merge-plan';
import type { MergingWindowsDefinition } from '../../windowing/merging-windows';
import { shapeOf } from '../../windowing/window-fn';
import type { TimeQueue } from '../collections/time-queue';
import { type Cell, CLOSED, windowOf } from '../panes/cells';
import type { PaneRules } from '../panes/pane-rules';
import { miss, type Misses, type PaneStore } from '../panes/pane-store';
import { MergeRules } from './merge-rules';
import { SessionIndex } from './session-index';

/** Keeps windows that merge: key first, and then that key's windows in order. */
export class MergingStore implements PaneStore {
  /** One may be earlier than needed: a session that has grown is filed again when its old time comes up. */
  private readonly timers: TimeQueue;
  private readonly open: SessionIndex;
  /** Those that a finishing trigger has closed. They merge no more, and drop what falls within them. */
  private readonly closed: SessionIndex;
  private readonly merges: MergeRules;
  private readonly mergesOverlaps: boolean;

  constructor(private readonly rules: PaneRules) {
    this.mergesOverlaps = shapeOf(rules.strategy.windowFn) === 'sessions';
    this.merges = new MergeRules(rules);
    this.timers = rules.createQueue();
    this.open = new SessionIndex(rules.cells);
    this.closed = new SessionIndex(rules.cells);
    rules.onClosed = (session) => {
      this.open.remove(session);
      this.closed.insert(session);
    };
  }

  get liveKeys(): number {
    return this.timers.size;
  }

  get timerCount(): number {
    return this.timers.size;
  }

  get nextWake(): number {
    return this.timers.earliest;
  }

  add(key: unknown, value: unknown, timestamp: number, windows: Windows): Misses | undefined {
    const list = listWindows(windows);
    let misses: Misses | undefined;
    let fresh: Window[] | undefined;
    for (let index = 0; index < list.length; index++) {
      const window = list[index]!;
      if (this.rules.hasExpired(window.end)) misses = miss(misses, 'expired', window);
      else if (!this.closed.isEmpty && this.isClosed(key, window)) misses = miss(misses, 'closed', window);
      else if (this.mergesOverlaps) this.addTo(this.mergeOverlapping(key, window), value, timestamp);
      else (fresh ??= []).push(window);
    }
    if (fresh) for (const session of this.mergeAsTold(key, fresh)) this.addTo(session, value, timestamp);
    return misses;
  }

  advance(previous: number): void {
    const { rules, timers } = this;
    for (let session; (session = timers.due(rules.watermark));) {
      const end = rules.cells.ends[session]!;
      if (timers.earliest < end) timers.set(session, end);
      else if (rules.hasExpired(end)) {
        this.forget(session);
        rules.onExpired(session, end <= previous);
      } else {
        timers.set(session, rules.expiryOf(end));
        if (end > previous) rules.onComplete(session);
      }
    }
  }

  cellAt(key: unknown, window: Window): Cell {
    return this.addSession(key, window);
  }

  cellsOfKey(key: unknown): Cell[] {
    return this.open.list(this.open.rootOf(key));
  }

  private addSession(key: unknown, { start, end }: Window, root = this.open.rootOf(key)): Cell {
    const session = this.open.add(root, key, (kept) => this.rules.createCell(kept, start, end));
    this.timers.set(session, end);
    return session;
  }

  private isClosed(key: unknown, { start, end }: Window): boolean {
    const session = this.closed.before(this.closed.rootOf(key), start + 1);
    return session !== 0 && this.rules.cells.ends[session]! >= end;
  }

  private addTo(session: Cell, value: unknown, timestamp: number): void {
    this.rules.addElement(session, this.rules.cells.ends[session]!, value, timestamp);
  }

  private mergeOverlapping(key: unknown, window: Window): Cell {
    const { open } = this;
    const { starts, ends } = this.rules.cells;
    const root = open.rootOf(key);
    const home = open.before(root, window.end);
    if (!home || ends[home]! <= window.start) return this.addSession(key, window, root);
    let start = starts[home]!;
    let others: Cell[] | undefined;
    while (window.start < start) {
      const other = open.before(root, start);
      if (!other || ends[other]! <= window.start) start = window.start;
      else {
        start = starts[other]!;
        (others ??= []).push(other);
      }
    }
    if (others !== undefined) this.absorb(home, others);
    if (start < starts[home]! || window.end > ends[home]!)
      this.resize(home, start, Math.max(ends[home]!, window.end));
    return home;
  }

  /** Merges as the user's `mergeWindows` says, and gives the sessions in which the `fresh` windows end up. */
  private mergeAsTold(key: unknown, fresh: readonly Window[]): Cell[] {
    const { open, rules } = this;
    const homes: Cell[] = [];
    for (const { into, parts, isFresh } of planMerges(
      rules.strategy.windowFn as MergingWindowsDefinition<never>,
      open.list(open.rootOf(key)).map((session) => ({ ...windowOf(rules.cells, session), session })),
      fresh,
    )) {
      const [home, ...others] = parts;
      if (home && (others.length > 0 || home.start !== into.start || home.end !== into.end)) {
        if (others.length > 0)
          this.absorb(
            home.session,
            others.map(({ session }) => session),
          );
        open.remove(home.session);
        this.resize(home.session, into.start, into.end);
        open.insert(home.session);
        if (!isFresh) rules.reconsider(home.session);
      }
      if (isFresh) homes.push(home?.session ?? this.addSession(key, into));
    }
    return homes;
  }

  private absorb(home: Cell, others: readonly Cell[]): void {
    for (const other of others) this.forget(other);
    this.merges.merge(home, others);
  }

  private resize(session: Cell, start: number, end: number): void {
    const { starts, ends } = this.rules.cells;
    // Only a session that was complete, or is cut short, can have its timer too late.
    const mayBeLate = end < ends[session]! || ends[session]! <= this.rules.watermark;
    this.rules.journal?.touch(session);
    starts[session] = start;
    ends[session] = end;
    this.rules.owePaneUntil(end);
    if (mayBeLate) this.timers.set(session, end);
    this.merges.onMerged(session);
  }

  private forget(session: Cell): void {
    this.timers.delete(session);
    (this.rules.cells.has(session, CLOSED) ? this.closed : this.open).remove(session);
  }
}
