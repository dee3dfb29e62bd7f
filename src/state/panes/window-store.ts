import { isSimpleKey, keysEqual } from '../../model/keys';
import { listWindows, type Window, type Windows } from '../../model/window';
import { KeyIndex } from '../collections/key-index';
import { TimeQueue } from '../collections/time-queue';
import { WindowTable } from '../collections/window-table';
import { type Cell, CLOSED } from './cells';
import type { PaneRules } from './pane-rules';
import { miss, type Misses, type PaneStore } from './pane-store';

/** One window's cells. */
export interface Bucket {
  readonly window: Window;
  /** Its only cell, or 0. A window that was once a session seldom has a second, and a map is large. */
  lone: Cell;
  byKey: KeyIndex<unknown, Cell> | undefined;
}

function cellsOf({ lone, byKey }: Bucket): Iterable<Cell> {
  return byKey?.values() ?? (lone ? [lone] : []);
}

/** Keeps windows that never merge: window first and then key, with one timer a window. */
export class WindowStore implements PaneStore {
  readonly buckets = new WindowTable<Bucket>();
  /** A bucket waits for its window's end, and after that for its expiry. */
  private readonly timers: TimeQueue;
  /** By the row of their timer. */
  private readonly timed: (Bucket | undefined)[] = [undefined];
  private readonly spareRows: number[] = [];

  constructor(private readonly rules: PaneRules) {
    this.timers = new TimeQueue(rules);
  }

  get liveKeys(): number {
    return this.rules.cells.size;
  }

  get timerCount(): number {
    return this.timers.size;
  }

  get nextWake(): number {
    return this.timers.earliest;
  }

  add(key: unknown, value: unknown, timestamp: number, windows: Windows): Misses | undefined {
    const list = listWindows(windows);
    return list.length === 1
      ? this.addTo(list[0]!, key, value, timestamp, undefined)
      : this.addToEach(list, key, value, timestamp);
  }

  /** `upTo` lets a caller take one advance in parts. */
  advance(previous: number, upTo = this.rules.watermark): void {
    const { rules, timers } = this;
    for (let row; (row = timers.due(upTo));) {
      const bucket = this.timed[row]!;
      const { end } = bucket.window;
      if (rules.hasExpired(end)) {
        for (const cell of cellsOf(bucket)) rules.onExpired(cell, end <= previous);
        timers.delete(row);
        this.timed[row] = undefined;
        this.spareRows.push(row);
        this.buckets.delete(bucket);
      } else {
        timers.set(row, rules.expiryOf(end));
        for (const cell of cellsOf(bucket)) rules.onComplete(cell);
      }
    }
  }

  cellAt(key: unknown, window: Window): Cell {
    return this.cellOf(this.bucketOf(window), key);
  }

  cellsOfKey(key: unknown): Cell[] {
    return this.timed.flatMap((bucket) => (bucket && this.find(bucket, key)) || []);
  }

  /** `watermark` is the one that the store has acted on so far, if that is not the present one. */
  bucketOf(window: Window, watermark?: number): Bucket {
    return this.buckets.get(window) ?? this.addBucket(window, watermark);
  }

  find({ lone, byKey }: Bucket, key: unknown): Cell | undefined {
    if (byKey !== undefined) return byKey.get(key);
    return lone && keysEqual(this.rules.cells.keys[lone], key) ? lone : undefined;
  }

  cellOf(bucket: Bucket, key: unknown): Cell {
    return this.find(bucket, key) ?? this.addCell(bucket, key);
  }

  private addToEach(
    list: readonly Window[],
    key: unknown,
    value: unknown,
    timestamp: number,
  ): Misses | undefined {
    let misses: Misses | undefined;
    for (const window of list) misses = this.addTo(window, key, value, timestamp, misses);
    return misses;
  }

  private addTo(
    window: Window,
    key: unknown,
    value: unknown,
    timestamp: number,
    misses: Misses | undefined,
  ): Misses | undefined {
    const { rules } = this;
    const { end } = window;
    let bucket = this.buckets.get(window);
    if (bucket === undefined) {
      if (rules.hasExpired(end)) return miss(misses, 'expired', window);
      bucket = this.addBucket(window);
    }
    const cell = this.cellOf(bucket, key);
    if (rules.cells.has(cell, CLOSED)) return miss(misses, 'closed', window);
    rules.addElement(cell, end, value, timestamp);
    return misses;
  }

  private addBucket(window: Window, watermark = this.rules.watermark): Bucket {
    const bucket = this.buckets.add({ window, lone: 0, byKey: undefined });
    const row = this.spareRows.pop() ?? this.timed.length;
    this.timed[row] = bucket;
    this.timers.set(row, window.end > watermark ? window.end : this.rules.expiryOf(window.end));
    return bucket;
  }

  private addCell(bucket: Bucket, key: unknown): Cell {
    const { rules } = this;
    const { start, end } = bucket.window;
    if (!bucket.byKey) {
      if (!bucket.lone && isSimpleKey(key)) return (bucket.lone = rules.createCell(key, start, end));
      bucket.byKey = new KeyIndex();
      if (bucket.lone) bucket.byKey.add(rules.cells.keys[bucket.lone], () => bucket.lone);
    }
    return bucket.byKey.add(key, (kept) => rules.createCell(kept, start, end));
  }
}
