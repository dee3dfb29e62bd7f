import { isSimpleKey } from '../model/keys';
import { listWindows, type Window, type Windows } from '../model/window';
import { type Cell, CLOSED } from './cells';
import { KeyMap } from './key-map';
import type { PaneRules } from './pane-rules';
import { miss, type Misses, type PaneStore } from './pane-store';
import { TimeHeap } from './time-heap';
import { WindowTable } from './window-table';

/** One window's cells. */
export interface Bucket {
  readonly window: Window;
  /** Its only cell, or 0. A window that was once a session seldom has a second, and a map is large. */
  lone: Cell;
  byKey: KeyMap<unknown, Cell> | undefined;
}

export function cellsOf({ lone, byKey }: Bucket): Iterable<Cell> {
  return byKey?.values() ?? (lone ? [lone] : []);
}

/** Keeps windows that never merge: window first and then key, with one timer a window. */
export class WindowStore implements PaneStore {
  readonly buckets = new WindowTable<Bucket>();
  /** A bucket waits for its window's end, and after that for its expiry. */
  readonly timers: TimeHeap<Bucket>;

  constructor(private readonly rules: PaneRules) {
    this.timers = new TimeHeap(rules);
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
    const { rules } = this;
    const list = listWindows(windows);
    let misses: Misses | undefined;
    for (let index = 0; index < list.length; index++) {
      const window = list[index]!;
      const cell = rules.hasExpired(window.end) ? 0 : this.cellOf(this.bucketOf(window), key);
      if (cell && !rules.cells.has(cell, CLOSED)) rules.addElement(cell, window.end, value, timestamp);
      else misses = miss(misses, cell ? 'closed' : 'expired', window);
    }
    return misses;
  }

  /** `upTo` lets a caller take one advance in parts. */
  advance(previous: number, upTo = this.rules.watermark): void {
    const { rules, timers } = this;
    for (let timer; (timer = timers.due(upTo));) {
      const bucket = timer.owner;
      const { end } = bucket.window;
      if (rules.hasExpired(end)) {
        for (const cell of cellsOf(bucket)) rules.onExpired(cell, end <= previous);
        timers.remove(timer);
        this.buckets.delete(bucket);
      } else {
        timers.move(timer, rules.expiryOf(end));
        for (const cell of cellsOf(bucket)) rules.onComplete(cell);
      }
    }
  }

  /** `watermark` is the one that the store has acted on so far. */
  bucketOf(window: Window, watermark = this.rules.watermark): Bucket {
    return this.buckets.get(window) ?? this.addBucket(window, watermark);
  }

  find({ lone, byKey }: Bucket, key: unknown): Cell | undefined {
    if (byKey) return byKey.get(key);
    return lone && this.rules.cells.keys[lone] === key ? lone : undefined;
  }

  cellOf(bucket: Bucket, key: unknown): Cell {
    return this.find(bucket, key) ?? this.addCell(bucket, key);
  }

  private addBucket(window: Window, watermark: number): Bucket {
    const bucket = this.buckets.add({ window, lone: 0, byKey: undefined });
    this.timers.add(window.end > watermark ? window.end : this.rules.expiryOf(window.end), bucket);
    return bucket;
  }

  private addCell(bucket: Bucket, key: unknown): Cell {
    const { rules } = this;
    const { start, end } = bucket.window;
    if (!bucket.byKey) {
      // `find` compares with ===, which fails for NaN.
      if (!bucket.lone && isSimpleKey(key) && key === key)
        return (bucket.lone = rules.createCell(key, start, end));
      bucket.byKey = new KeyMap();
      if (bucket.lone) bucket.byKey.set(rules.cells.keys[bucket.lone], bucket.lone);
    }
    return bucket.byKey.add(key, (kept) => rules.createCell(kept, start, end));
  }
}
