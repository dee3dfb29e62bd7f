import type { CombineFn } from '../../combiners/combine-fn';
import type { Window } from '../../model/window';
import { SortedList } from '../collections/sorted-list';
import type { PieceObject } from '../pieces/journal';
import type { SliceBlock } from './slice-block';

/** One key's slices, in their blocks. */
export class KeySlices extends SortedList<SliceBlock> implements PieceObject {
  journalRow = 0;
  /** The block that was last added to. */
  recent: SliceBlock | undefined = undefined;
  /** The end of the next window for which this key's cell is yet to be made. */
  due = Infinity;
  /** Orders the keys that are due together. */
  rank = 0;
  firings = 0;
  /** The end of the last window that has discarded a pane. */
  detachedUntil = -Infinity;
  /** New elements that such windows must get too, totalled by the start of their slice. */
  undelivered: Map<number, unknown> | undefined = undefined;

  constructor(readonly key: unknown) {
    super();
  }

  /** Pushes at most three accumulators, which together total the window. They must not be changed. */
  collect({ start, end }: Window, fn: CombineFn<unknown, unknown, unknown>, parts: unknown[]): void {
    const later = this.before(end);
    if (!later) return;
    if (later.start <= start) return later.collectTail(start, fn, parts);
    this.before(later.start)?.collectTail(start, fn, parts);
    later.collectHead(end, fn, parts);
  }

  /** The start of the first slice at `time` or later. */
  sliceFrom(time: number): number | undefined {
    return this.before(time)?.startFrom(time) ?? this.from(time)?.starts[0];
  }
}
