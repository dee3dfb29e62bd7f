// What becomes of a cell's state when windows merge. Apart from `PaneRules`, so that only bundles with
// such windows have it.
import { type Cell, FILLED, HAS_HISTORY, HELD, PENDING } from '../panes/cells';
import { type History, PANES, SETTLED_PANES } from '../panes/histories';
import type { PaneRules } from '../panes/pane-rules';

export class MergeRules {
  private readonly otherHistory: History;

  constructor(private readonly rules: PaneRules) {
    this.otherHistory = rules.layout.initial.slice();
  }

  /** Ends the `others`, and moves all their state to `into`. Call `onMerged` when the window has its new bounds. */
  merge(into: Cell, others: readonly Cell[]): void {
    const { accumulators, starts, ends } = this.rules.cells;
    const { journal } = this.rules;
    if (journal !== undefined) for (const cell of [into, ...others]) journal.touch(cell);
    // The rest are copied into the first. With the longest there, a value's window doubles each time that it is copied.
    let first = into;
    for (const cell of others) if (ends[cell]! - starts[cell]! > ends[first]! - starts[first]!) first = cell;
    const parts = [accumulators[first]];
    for (const cell of others) parts.push(accumulators[cell === first ? into : cell]);
    accumulators[into] = this.rules.combiner.mergeAccumulators(parts);
    for (const cell of others) this.absorb(into, cell);
  }

  /** A window that has grown is a new one. The element that made it grow must follow, or else `reconsider`. */
  onMerged(cell: Cell): void {
    const { rules } = this;
    const isComplete = rules.cells.ends[cell]! <= rules.watermark;
    if (isComplete || rules.holds.queue.has(cell)) this.moveHold(cell);
    if (rules.cells.has(cell, HAS_HISTORY)) this.restart(cell, isComplete);
  }

  private absorb(into: Cell, from: Cell): void {
    const { rules } = this;
    const { flags } = rules.cells;
    flags[into]! |= flags[from]! & (PENDING | HELD | FILLED);
    if ((flags[into]! | flags[from]!) & HAS_HISTORY) {
      const history = rules.historyOf(into);
      rules.machine.merge(history, rules.historyOf(from, this.otherHistory));
      rules.histories.write(into, history);
    }
    const held = rules.holds.queue.timeOf(from);
    if (held !== undefined) rules.holds.combine(into, held);
    rules.holds.release(from);
    rules.remove(from);
  }

  private moveHold(cell: Cell): void {
    const { cells, holds, strategy, watermark } = this.rules;
    if (!cells.has(cell, HELD)) return;
    const isAtEnd = strategy.timestampCombiner === 'endOfWindow';
    const last = cells.ends[cell]! - 1;
    const time = holds.queue.timeOf(cell);
    // A hold at the old end means nothing in the new window, and a custom merge can even cut a window short.
    if (last < watermark && (isAtEnd || last < time!)) holds.release(cell);
    else if (time !== undefined && (time > last || isAtEnd)) holds.queue.set(cell, last);
  }

  private restart(cell: Cell, isComplete: boolean): void {
    const { rules } = this;
    const history = rules.historyOf(cell);
    history[PANES] = history[SETTLED_PANES] = 0;
    rules.machine.onMerged(history, rules.momentFor(cell, false));
    rules.histories.write(cell, history);
    if (!rules.watchesEarly && !isComplete) rules.deadlines.delete(cell);
  }
}
