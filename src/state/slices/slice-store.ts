import { type Window, WindowRun, type Windows } from '../../model/window';
import { type Cell, HAS_NEWS } from '../panes/cells';
import type { PaneRules } from '../panes/pane-rules';
import type { Misses, PaneStore, Slices } from '../panes/pane-store';
import { WindowStore } from '../panes/window-store';
import { forEachPart } from './slice-parts';
import { SliceSweep } from './slice-sweep';
import { storedSlices } from './stored-slices';
import { WatchedSlices } from './watched-slices';

/**
 * Keeps a sliding combine, adding each element once, to a slice. The cells live in an ordinary
 * `WindowStore`. An element that is on time while the rules are quiet goes to the sweep, and its cells
 * are made only as their windows end. Any other goes to the `WatchedSlices`.
 */
export class SliceStore implements PaneStore {
  readonly windows: WindowStore;
  readonly sweep: SliceSweep;
  readonly watched: WatchedSlices;
  readonly slices: Slices;

  constructor(
    readonly rules: PaneRules,
    readonly size: number,
    readonly period: number,
    offset: number,
  ) {
    this.windows = new WindowStore(rules);
    this.sweep = new SliceSweep(rules.combiner, period, rules);
    this.watched = new WatchedSlices(rules, this.windows, size, period, offset);
    this.slices = {
      ...storedSlices(this.sweep, this.watched),
      forEachPart: (key, show) => forEachPart(this, key, show),
    };
  }

  get liveKeys(): number {
    return Math.max(this.watched.keys.size + this.sweep.liveKeys, this.windows.liveKeys);
  }

  get timerCount(): number {
    return Number(this.sweep.nextEnd < Infinity) + this.watched.timerCount + this.windows.timerCount;
  }

  get nextWake(): number {
    return Math.min(this.sweep.nextEnd, this.watched.nextWake, this.windows.nextWake);
  }

  get hasSlicesAhead(): boolean {
    return Math.min(this.sweep.nextEnd, this.watched.ends.earliest) < Infinity;
  }

  add(key: unknown, value: unknown, timestamp: number, windows: Windows): Misses | undefined {
    const { rules, sweep } = this;
    const run = Array.isArray(windows) ? this.runOf(windows) : (windows as WindowRun);
    if (run === undefined) return this.windows.add(key, value, timestamp, windows);
    if (run.firstEnd <= rules.watermark || rules.quiet === false)
      return this.watched.add(key, value, timestamp, run);
    sweep.add(
      sweep.recall(run.sharedStart) ?? sweep.sliceAt(run.sharedStart, run.firstEnd, run.lastEnd),
      key,
      value,
    );
    return undefined;
  }

  advance(previous: number): void {
    const { rules, windows, watched, sweep } = this;
    for (
      let end;
      (end = Math.min(watched.ends.earliest, sweep.nextEnd)) <= rules.watermark && end < Infinity;
    ) {
      const window = { start: end - this.size, end };
      windows.advance(previous, end - 1);
      watched.makeCells(window, previous);
      if (sweep.nextEnd === end) this.sweepInto(window, previous);
    }
    windows.advance(previous);
    watched.freeExpired();
  }

  cellAt(key: unknown, window: Window): Cell {
    return this.windows.cellAt(key, window);
  }

  cellsOfKey(key: unknown): Cell[] {
    return this.windows.cellsOfKey(key);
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
      rules.journal?.touch(cell);
      accumulators[cell] = combiner.mergeAccumulators([accumulators[cell], tail, head]);
      rules.cells.flags[cell]! |= HAS_NEWS;
      if (!stored) rules.onExpired(cell, false);
    });
  }

  /** Only if these are all the windows of one instant. A step that runs once a window passes on fewer. */
  private runOf(windows: readonly Window[]): WindowRun | undefined {
    const { size, period } = this;
    const [first, last] = [windows[0], windows.at(-1)];
    if (!first || !last || last.start - first.start !== (windows.length - 1) * period) return undefined;
    const isWhole = first.end - period < last.start + period;
    return isWhole ? new WindowRun(first.start, windows.length, size, period) : undefined;
  }
}
