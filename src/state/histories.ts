import type { TriggerState } from '../triggers/machine';
import { type Cell, type Cells, HAS_HISTORY } from './cells';
import { type Annex, NO_FLOATS, resized } from './column';

/** Counts the panes that came out. A merge starts again from 0. */
export const PANES = 0;
/** Counts those of them that were not early. */
export const SETTLED_PANES = 1;
const COUNTS = 2;

export type PaneCount = typeof PANES | typeof SETTLED_PANES;

/** What only some cells need, kept apart so that the others stay small: pane counts, then the trigger's slots. */
export class Histories implements Annex {
  private numbers = NO_FLOATS;
  private readonly blank: number[];

  constructor(
    private readonly cells: Cells,
    initial: TriggerState,
  ) {
    this.blank = [0, 0, ...initial];
    cells.annexes.push(this);
  }

  count(cell: Cell, which: PaneCount): number {
    return this.cells.has(cell, HAS_HISTORY) ? this.numbers[cell * this.blank.length + which]! : 0;
  }

  setCount(cell: Cell, which: PaneCount, count: number): void {
    const at = this.placeOf(cell);
    this.numbers[at + which] = count;
  }

  readTrigger(cell: Cell, into: TriggerState): void {
    const at = this.placeOf(cell) + COUNTS;
    for (let slot = 0; slot < into.length; slot++) into[slot] = this.numbers[at + slot]!;
  }

  writeTrigger(cell: Cell, state: TriggerState): void {
    if (state.length === 0) return;
    const at = this.placeOf(cell) + COUNTS;
    for (let slot = 0; slot < state.length; slot++) this.numbers[at + slot] = state[slot]!;
  }

  trim(rows: number): void {
    this.numbers = this.numbers.slice(0, rows * this.blank.length);
  }

  private placeOf(cell: Cell): number {
    const { cells, blank } = this;
    const at = cell * blank.length;
    if (cells.has(cell, HAS_HISTORY)) return at;
    if (at >= this.numbers.length) this.numbers = resized(this.numbers, cells.flags.length * blank.length);
    for (let index = 0; index < blank.length; index++) this.numbers[at + index] = blank[index]!;
    cells.flags[cell]! |= HAS_HISTORY;
    return at;
  }
}
