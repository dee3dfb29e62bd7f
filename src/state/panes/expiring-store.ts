import { END_OF_TIME, START_OF_TIME } from '../../model/instant';
import { GLOBAL_WINDOW } from '../../model/window';
import type { Decoder } from '../bytes/decoder';
import type { Encoder } from '../bytes/encoder';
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
    const { rules, expiries } = this;
    if (rules.hasExpired(END_OF_TIME)) return miss(undefined, 'expired', GLOBAL_WINDOW);
    const cell = this.byKey.get(key) || this.cellAt(key);
    if (rules.cells.has(cell, CLOSED)) return miss(undefined, 'closed', GLOBAL_WINDOW);
    rules.addElement(cell, END_OF_TIME, value, timestamp);
    // What a late element adds would otherwise have expired already.
    const expiry = Math.max(timestamp, rules.watermark) + this.after;
    if (expiry > expiries.timeOf(cell)!) expiries.set(cell, expiry);
    return undefined;
  }

  advance(): void {
    const { rules, expiries, byKey } = this;
    const { keys } = rules.cells;
    for (let cell; (cell = expiries.due(rules.watermark));) {
      rules.journal?.touch(cell);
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
    // A pane that is stamped at the end of time can't be overtaken, so idleness needn't wait for it.
    rules.owedUntil = -Infinity;
    this.expiries.set(cell, rules.watermark + this.after);
    return cell;
  }

  cellsOfKey(key: unknown): Cell[] {
    return [this.byKey.get(key) || []].flat();
  }

  saveCell(out: Encoder, cell: Cell): void {
    out.float(this.expiries.timeOf(cell)! - this.after);
  }

  loadCell(from: Decoder, cell: Cell): void {
    this.expiries.set(cell, from.float() + this.after);
  }
}
