import type { CombineFn } from '../combiners/combine-fn';
import { insertAt } from './sorted-list';

type AnyCombineFn = CombineFn<unknown, unknown, unknown>;

/** A key's elements between two neighbouring window boundaries: they are all in the same windows. */
export interface Slice {
  accumulator: unknown;
  /** The key's count of firings when this slice's windows were last shown an element. */
  shownAt: number;
  /** The timestamp of that element, if all its windows hold the watermark for it. */
  held: number | undefined;
}

/**
 * A key's slices in one stretch of time as long as a window. Every window is the tail of one block
 * and the head of the next, and both are kept as running totals, so a result costs a constant
 * number of merges and nothing is ever subtracted.
 */
export class SliceBlock {
  starts: number[] = [];
  slices: Slice[] = [];
  /** `heads[n]` totals the first n + 1 slices and `tails[n]` the last; each is worked out when first read. */
  private readonly heads: unknown[] = [];
  private readonly tails: unknown[] = [];
  /** Where the last window was cut. The next is mostly one slice on. */
  private cut = 0;

  constructor(readonly start: number) {}

  /** The slice at `start`, for the caller to add to. */
  edit(start: number, fn: AnyCombineFn): Slice {
    const { starts, slices, heads, tails } = this;
    if (starts.length === 0) {
      // A push would reserve room for 17.
      this.starts = [start];
      return (this.slices = [createSlice(fn)])[0]!;
    }
    const index = countBefore(starts, start, starts.length);
    if (index === starts.length || starts[index] !== start) {
      let at = starts.push(start) - 1;
      for (; at > index; at--) starts[at] = starts[at - 1]!;
      starts[at] = start;
      insertAt(slices, index, createSlice(fn));
    }
    if (heads.length > index) heads.length = index;
    if (tails.length >= slices.length - index) tails.length = slices.length - index - 1;
    return slices[index]!;
  }

  /** The start of the first slice at `time` or later. */
  startFrom(time: number): number | undefined {
    const index = this.cutAt(time);
    return index < this.starts.length ? this.starts[index] : undefined;
  }

  /** Pushes the total of the slices before `end`, if there are any. */
  collectHead(end: number, fn: AnyCombineFn, parts: unknown[]): void {
    this.collect(this.heads, this.cutAt(end), fn, parts);
  }

  /** Pushes the total of the slices from `start` on, if there are any. */
  collectTail(start: number, fn: AnyCombineFn, parts: unknown[]): void {
    this.collect(this.tails, this.slices.length - this.cutAt(start), fn, parts);
  }

  private cutAt(time: number): number {
    return (this.cut = countBefore(this.starts, time, this.cut));
  }

  private collect(totals: unknown[], count: number, fn: AnyCombineFn, parts: unknown[]): void {
    const { slices } = this;
    for (let done = totals.length; done < count; done++) {
      const { accumulator } = slices[totals === this.heads ? done : slices.length - 1 - done]!;
      totals.push(
        done === 0
          ? accumulator
          : fn.mergeAccumulators([fn.createAccumulator(), totals[done - 1], accumulator]),
      );
    }
    if (count > 0) parts.push(totals[count - 1]);
  }
}

function createSlice(fn: AnyCombineFn): Slice {
  return { accumulator: fn.createAccumulator(), shownAt: -1, held: undefined };
}

/** How many of the sorted `times` are before `time`. It steps from `guess` for a while, and then bisects. */
function countBefore(times: readonly number[], time: number, guess: number): number {
  let low = 0;
  let high = times.length;
  let at = guess;
  for (let steps = 0; low < high; steps++) {
    at = steps < 4 ? Math.min(Math.max(at, low), high - 1) : (low + high) >> 1;
    if (times[at]! < time) low = at + 1;
    else high = at;
  }
  return low;
}
