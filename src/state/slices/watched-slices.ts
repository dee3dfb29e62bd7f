import { alignDown } from '../../model/instant';
import type { Window, WindowRun } from '../../model/window';
import { ChurnMap } from '../collections/churn-map';
import { TimerBuckets } from '../collections/timer-buckets';
import { type Cell, CLOSED, DETACHED, HAS_NEWS, windowOf } from '../panes/cells';
import type { PaneRules } from '../panes/pane-rules';
import { miss, type Misses } from '../panes/pane-store';
import type { WindowStore } from '../panes/window-store';
import type { Journal } from '../pieces/journal';
import { CellChain } from './cell-chain';
import { KeySlices } from './key-slices';
import { type Slice, SliceBlock } from './slice-block';

/**
 * The slices of elements that are late, or that the trigger or the holds must see. They are kept by key,
 * so that a pane can be gathered at any time.
 */
export class WatchedSlices {
  readonly keys = new ChurnMap<unknown, KeySlices>();
  readonly ends: TimerBuckets<KeySlices>;
  journal: Journal<KeySlices> | undefined = undefined;
  private filed = 0;
  private readonly expiries: TimerBuckets<readonly [KeySlices, SliceBlock]>;
  private readonly chain: CellChain;

  constructor(
    private readonly rules: PaneRules,
    private readonly windows: WindowStore,
    private readonly size: number,
    private readonly period: number,
    private readonly offset: number,
  ) {
    this.ends = new TimerBuckets(rules);
    this.expiries = new TimerBuckets(rules);
    this.chain = new CellChain(rules, windows, size);
    const gatherOwn = rules.gather;
    rules.gather = (cell, keeps) => this.gather(cell, gatherOwn, keeps);
  }

  get timerCount(): number {
    return this.ends.size + this.expiries.size;
  }

  get nextWake(): number {
    return Math.min(this.ends.earliest, this.expiries.earliest);
  }

  add(
    key: unknown,
    value: unknown,
    timestamp: number,
    { sharedStart: start, firstEnd, lastEnd }: WindowRun,
  ): Misses | undefined {
    const { rules, size, period, chain } = this;
    const { combiner, watermark } = rules;
    let misses: Misses | undefined;
    let end = firstEnd;
    for (; end <= lastEnd && rules.hasExpired(end); end += period) {
      misses = miss(misses, 'expired', { start: end - size, end });
    }
    if (end > lastEnd) return misses;

    const slices = this.slicesOf(key);
    const slice = this.edit(slices, start);
    if (end <= slices.detachedUntil) {
      const undelivered = (slices.undelivered ??= new Map());
      const sofar = undelivered.has(start) ? undelivered.get(start) : combiner.createAccumulator();
      undelivered.set(start, combiner.addInput(sofar, value));
    } else slice.accumulator = combiner.addInput(slice.accumulator, value);
    const { firings } = slices;
    if (slice.shownAt === firings && firstEnd > watermark && this.isOldNews(slice, timestamp)) return misses;

    const showUntil = rules.quiet ? Math.min(lastEnd, watermark) : lastEnd;
    for (let cell = 0; end <= showUntil; end += period) {
      cell = chain.next(cell, slices.key, end);
      if (rules.cells.has(cell, CLOSED)) misses = miss(misses, 'closed', { start: end - size, end });
      else {
        rules.journal?.touch(cell);
        rules.onElement(cell, end, timestamp);
      }
    }
    if (end <= lastEnd && end < slices.due) this.file(slices, end);
    if (misses) return misses;
    slice.shownAt = firings;
    if (rules.strategy.timestampCombiner !== 'endOfWindow')
      slice.held = timestamp >= watermark ? timestamp : undefined;
    return undefined;
  }

  /** For a window that is ending: the cells that its elements did not make as they came. */
  makeCells(window: Window, previous: number): void {
    for (const slices of this.ends.takeDue(window.end)?.sort((a, b) => a.rank - b.rank) ?? [])
      if (slices.due === window.end) this.makeCell(window, slices, previous);
  }

  freeExpired(): void {
    for (let due; (due = this.expiries.takeDue(this.rules.watermark));)
      for (const entry of due) this.free(entry);
  }

  /** For the caller to change. */
  slicesOf(key: unknown): KeySlices {
    const slices = this.keys.get(key) ?? this.keys.add(key, newKeySlices);
    this.journal?.touch(slices);
    return slices;
  }

  edit(slices: KeySlices, start: number): Slice {
    let block = slices.recent;
    if (!block || start < block.start || start >= block.start + this.size) {
      const blockStart = alignDown(start, this.size, this.offset);
      block = slices.from(blockStart);
      if (block?.start !== blockStart) {
        slices.insert((block = new SliceBlock(blockStart)));
        this.expiries.at(this.expiryOf(start)).push([slices, block]);
      }
      slices.recent = block;
    }
    return block.edit(start, this.rules.combiner);
  }

  file(slices: KeySlices, end: number, rank = this.filed): void {
    this.filed = Math.max(this.filed, rank + 1);
    slices.rank = rank;
    slices.due = end;
    this.ends.at(end).push(slices);
  }

  firstEndOf(sliceStart: number): number {
    return alignDown(sliceStart - this.size, this.period, this.offset) + this.period + this.size;
  }

  lastEndOf(sliceStart: number): number {
    return alignDown(sliceStart, this.period, this.offset) + this.size;
  }

  private makeCell(window: Window, slices: KeySlices, previous: number): void {
    const { windows, period } = this;
    const cell = windows.cellOf(windows.bucketOf(window, previous), slices.key);
    this.journal?.touch(slices);
    this.rules.journal?.touch(cell);
    this.rules.cells.flags[cell]! |= HAS_NEWS;
    const next = slices.sliceFrom(window.start + period);
    if (next === undefined) slices.due = Infinity;
    else this.file(slices, Math.max(window.end + period, this.firstEndOf(next)));
  }

  /** Whether an element can't matter to the trigger or the holds, given the one that its windows were last shown. */
  private isOldNews({ held }: Slice, timestamp: number): boolean {
    const { layout, strategy, watchesEarly } = this.rules;
    if (layout.usesCount && watchesEarly) return false;
    if (strategy.timestampCombiner === 'endOfWindow') return true;
    return (
      held !== undefined &&
      (strategy.timestampCombiner === 'earliest' ? timestamp >= held : timestamp <= held)
    );
  }

  private gather(cell: Cell, gatherOwn: PaneRules['gather'], keeps: boolean): unknown {
    const { cells, combiner } = this.rules;
    const slices = this.keys.size > 0 && this.keys.get(cells.keys[cell]);
    if (!slices) return gatherOwn(cell, keeps);
    slices.firings++;
    if (slices.undelivered || !keeps) this.journal?.touch(slices);
    if (slices.undelivered) this.deliver(slices, slices.undelivered);
    const parts = [gatherOwn(cell, keeps)];
    if (!cells.has(cell, DETACHED)) slices.collect(windowOf(cells, cell), combiner, parts);
    if (parts.length === 1) return parts[0];
    if (!keeps) {
      cells.flags[cell]! |= DETACHED;
      slices.detachedUntil = Math.max(slices.detachedUntil, cells.ends[cell]!);
    }
    return combiner.mergeAccumulators(parts);
  }

  private deliver(slices: KeySlices, undelivered: Map<number, unknown>): void {
    const { windows } = this;
    const { combiner, cells } = this.rules;
    slices.undelivered = undefined;
    for (const [start, accumulator] of undelivered) {
      const lastEnd = Math.min(this.lastEndOf(start), slices.detachedUntil);
      for (let end = this.firstEndOf(start); end <= lastEnd; end += this.period) {
        const bucket = windows.buckets.get({ start: end - this.size, end });
        const cell = bucket && windows.find(bucket, slices.key);
        if (!cell || !cells.has(cell, DETACHED) || cells.has(cell, CLOSED)) continue;
        this.rules.journal?.touch(cell);
        cells.accumulators[cell] = combiner.mergeAccumulators([cells.accumulators[cell], accumulator]);
      }
      const slice = this.edit(slices, start);
      slice.accumulator = combiner.mergeAccumulators([slice.accumulator, accumulator]);
    }
  }

  private free(entry: readonly [KeySlices, SliceBlock]): void {
    const [slices, block] = entry;
    const expiry = this.expiryOf(block.starts.at(-1)!);
    if (expiry > this.rules.watermark) return void this.expiries.at(expiry).push(entry);
    this.journal?.touch(slices);
    for (const start of block.starts) slices.undelivered?.delete(start);
    slices.remove(block);
    if (slices.recent === block) slices.recent = undefined;
    if (slices.first) return;
    this.journal?.drop(slices);
    this.keys.delete(slices.key);
  }

  private expiryOf(sliceStart: number): number {
    return this.rules.expiryOf(this.lastEndOf(sliceStart));
  }
}

function newKeySlices(key: unknown): KeySlices {
  return new KeySlices(key);
}
