import { END_OF_TIME, START_OF_TIME } from '../../model/instant';
import { GLOBAL_WINDOW } from '../../model/window';
import { KeyIndex } from '../collections/key-index';
import type { TimeQueue } from '../collections/time-queue';
import { type Cell, CLOSED } from './cells';
import type { PaneRules } from './pane-rules';
import { miss, type Misses, type PaneStore } from './pane-store';

/** Keeps the global window, and ends the cell of a key that has been quiet for `after`. */
export class ExpiringStore implements PaneStore {
  /** A key that has left has 0, until so many have that the index is made anew. */
  private byKey = new KeyIndex<unknown, Cell>();
  private left = 0;
  private readonly expiries: TimeQueue;

  constructor(
    private readonly rules: PaneRules,
    private readonly after: number,
  ) {
    this.expiries = rules.createQueue();
  }

  get liveKeys(): number {
    return this.expiries.size;
  }

  get timerCount(): number {
    return this.expiries.size;
  }

  get nextWake(): number {
    return this.expiries.earliest;
  }

  add(key: unknown, value: unknown, timestamp: number): Misses | undefined {
    const { rules } = this;
    if (rules.hasExpired(END_OF_TIME)) return miss(undefined, 'expired', GLOBAL_WINDOW);
    const cell = this.byKey.get(key) || this.cellAt(key);
    if (rules.cells.has(cell, CLOSED)) return miss(undefined, 'closed', GLOBAL_WINDOW);
    rules.addElement(cell, END_OF_TIME, value, timestamp);
    // What a late element adds would otherwise have expired already.
    this.see(cell, Math.max(timestamp, rules.watermark));
    return undefined;
  }

  advance(): void {
    const { rules, expiries, byKey } = this;
    const { keys } = rules.cells;
    for (let cell; (cell = expiries.due(rules.watermark));) {
      rules.journal?.touch(cell);
      // The last pane is stamped as that of a window which ends here.
      if (!rules.holds.queue.has(cell)) rules.holds.queue.set(cell, expiries.earliest - 1);
      expiries.delete(cell);
      byKey.add(keys[cell], () => 0);
      this.left++;
      rules.onExpired(cell, false);
    }
    if (this.left <= expiries.size) return;
    this.byKey = new KeyIndex();
    this.left = 0;
    for (const cell of byKey.values()) if (cell) this.byKey.add(keys[cell], () => cell);
  }

  cellAt(key: unknown): Cell {
    const { rules } = this;
    const cell = this.byKey.add(key, (kept) => rules.createCell(kept, START_OF_TIME, END_OF_TIME));
    this.expiries.set(cell, START_OF_TIME + 1);
    return cell;
  }

  cellsOfKey(key: unknown): Cell[] {
    return [this.byKey.get(key) || []].flat();
  }

  lastSeen(cell: Cell): number {
    return this.expiries.timeOf(cell)! - this.after;
  }

  see(cell: Cell, time: number): void {
    if (time + this.after > this.expiries.timeOf(cell)!) this.expiries.set(cell, time + this.after);
  }
}
