import { alignDown } from '../model/instant';
import { type Window, WindowRun, type Windows } from '../model/window';
import { Agenda } from './agenda';
import { CellChain } from './cell-chain';
import { type Cell, CLOSED, DETACHED, HAS_NEWS, windowOf } from './cells';
import { ChurnMap } from './churn-map';
import { KeySlices } from './key-slices';
import type { PaneRules } from './pane-rules';
import { miss, type Misses, type PaneStore } from './pane-store';
import { type Slice, SliceBlock } from './slice-block';
import { SliceSweep } from './slice-sweep';
import { WindowStore } from './window-store';

/**
 * Keeps a sliding combine, adding each element once, to a slice. The cells live in an ordinary
 * `WindowStore`. An element that is on time while the rules are quiet goes to the sweep, and its cells
 * are made only as their windows end. Any other goes to its key's own slices, from which a pane can be
 * gathered at any time.
 */
export class SliceStore implements PaneStore {
  readonly keys = new ChurnMap<unknown, KeySlices>();
  readonly windows: WindowStore;
  readonly ends: Agenda<KeySlices>;
  private readonly expiries: Agenda<readonly [KeySlices, SliceBlock]>;
  readonly sweep: SliceSweep;
  private readonly chain: CellChain;

  constructor(
    private readonly rules: PaneRules,
    private readonly size: number,
    private readonly period: number,
    private readonly offset: number,
  ) {
    this.windows = new WindowStore(rules);
    this.ends = new Agenda(rules);
    this.expiries = new Agenda(rules);
    this.sweep = new SliceSweep(rules.combiner, period, rules);
    this.chain = new CellChain(rules, this.windows, size);
    const gatherOwn = rules.gather;
    rules.gather = (cell, keeps) => this.gather(cell, gatherOwn, keeps);
  }

  get liveKeys(): number {
    return Math.max(this.keys.size + this.sweep.liveKeys, this.windows.liveKeys);
  }

  get timerCount(): number {
    return (
      Number(this.sweep.nextEnd < Infinity) + this.ends.size + this.expiries.size + this.windows.timerCount
    );
  }

  get nextWake(): number {
    return Math.min(this.sweep.nextEnd, this.ends.earliest, this.expiries.earliest, this.windows.nextWake);
  }

  add(key: unknown, value: unknown, timestamp: number, windows: Windows): Misses | undefined {
    const { rules, sweep } = this;
    const run = Array.isArray(windows) ? this.runOf(windows) : (windows as WindowRun);
    if (run === undefined) return this.windows.add(key, value, timestamp, windows);
    if (run.firstEnd <= rules.watermark || rules.quiet === false)
      return this.addWatched(key, value, timestamp, run);
    sweep.add(
      sweep.recall(run.sharedStart) ?? sweep.sliceAt(run.sharedStart, run.firstEnd, run.lastEnd),
      key,
      value,
    );
    return undefined;
  }

  advance(previous: number): void {
    const { rules, windows, ends, sweep } = this;
    for (let end; (end = Math.min(ends.earliest, sweep.nextEnd)) <= rules.watermark && end < Infinity;) {
      const window = { start: end - this.size, end };
      windows.advance(previous, end - 1);
      for (const slices of ends.takeDue(end) ?? [])
        if (slices.due === end) this.makeCell(window, slices, previous);
      if (sweep.nextEnd === end) this.sweepInto(window, previous);
    }
    windows.advance(previous);
    for (let due; (due = this.expiries.takeDue(rules.watermark));) for (const entry of due) this.free(entry);
  }

  private makeCell(window: Window, slices: KeySlices, previous: number): void {
    const { windows, period } = this;
    const cell = windows.cellOf(windows.bucketOf(window, previous), slices.key);
    this.rules.cells.flags[cell]! |= HAS_NEWS;
    const next = slices.sliceFrom(window.start + period);
    if (next === undefined) slices.due = Infinity;
    else this.file(slices, Math.max(window.end + period, this.firstEndOf(next)));
  }

  /** Where the window has expired as well as ended, its new cells fire at once and are never stored. */
  private sweepInto(window: Window, previous: number): void {
    const { rules, windows } = this;
    const { combiner } = rules;
    const { accumulators } = rules.cells;
    const isKept = !rules.hasExpired(window.end);
    const bucket = isKept ? windows.bucketOf(window, previous) : windows.buckets.get(window);
    this.sweep.endWindow(({ key, tail, head }) => {
      const stored = isKept ? windows.cellOf(bucket!, key) : bucket && windows.find(bucket, key);
      const cell = stored ?? rules.createCell(key, window.start, window.end);
      accumulators[cell] = combiner.mergeAccumulators([accumulators[cell], tail, head]);
      rules.cells.flags[cell]! |= HAS_NEWS;
      if (!stored) rules.onExpired(cell, false);
    });
  }

  /** For an element that is late, or that the trigger or the holds must see. */
  private addWatched(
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
      else rules.onElement(cell, end, timestamp);
    }
    if (end <= lastEnd && end < slices.due) this.file(slices, end);
    if (misses) return misses;
    slice.shownAt = firings;
    if (rules.strategy.timestampCombiner !== 'endOfWindow')
      slice.held = timestamp >= watermark ? timestamp : undefined;
    return undefined;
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
        cells.accumulators[cell] = combiner.mergeAccumulators([cells.accumulators[cell], accumulator]);
      }
      const slice = this.edit(slices, start);
      slice.accumulator = combiner.mergeAccumulators([slice.accumulator, accumulator]);
    }
  }

  /** Only if these are all the windows of one instant. A step that runs once a window passes on fewer. */
  private runOf(windows: readonly Window[]): WindowRun | undefined {
    const { size, period } = this;
    const [first, last] = [windows[0], windows.at(-1)];
    if (!first || !last || last.start - first.start !== (windows.length - 1) * period) return undefined;
    const isWhole = first.end - period < last.start + period;
    return isWhole ? new WindowRun(first.start, windows.length, size, period) : undefined;
  }

  slicesOf(key: unknown): KeySlices {
    return this.keys.get(key) ?? this.keys.add(key, newKeySlices);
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

  file(slices: KeySlices, end: number): void {
    slices.due = end;
    this.ends.at(end).push(slices);
  }

  private free(entry: readonly [KeySlices, SliceBlock]): void {
    const [slices, block] = entry;
    const expiry = this.expiryOf(block.starts.at(-1)!);
    if (expiry > this.rules.watermark) return void this.expiries.at(expiry).push(entry);
    for (const start of block.starts) slices.undelivered?.delete(start);
    slices.remove(block);
    if (slices.recent === block) slices.recent = undefined;
    if (!slices.first) this.keys.delete(slices.key);
  }

  private firstEndOf(sliceStart: number): number {
    return alignDown(sliceStart - this.size, this.period, this.offset) + this.period + this.size;
  }

  private lastEndOf(sliceStart: number): number {
    return alignDown(sliceStart, this.period, this.offset) + this.size;
  }

  private expiryOf(sliceStart: number): number {
    return this.rules.expiryOf(this.lastEndOf(sliceStart));
  }
}

function newKeySlices(key: unknown): KeySlices {
  return new KeySlices(key);
}
