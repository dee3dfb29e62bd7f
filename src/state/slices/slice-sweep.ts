import type { CombineFn } from '../../combiners/combine-fn';
import { KeyMap } from '../collections/key-map';
import { TimeHeap } from '../collections/time-heap';
import type { QueueWatcher } from '../collections/time-queue';
import type { Journal, PieceObject } from '../pieces/journal';

/** Enough for the slices that events out of order commonly straddle. A power of two. */
const REMEMBERED = 64;

export interface SweptSlice {
  readonly start: number;
  readonly firstEnd: number;
  readonly lastEnd: number;
  /** One a key. In the tail they are those of the slices after this one, and elsewhere its own. */
  readonly totals: unknown[];
  /** For each of the totals, if there is a journal. */
  readonly pieces: SliceTotal[];
}

export interface SliceTotal extends PieceObject {
  slice: SweptSlice;
  readonly place: number;
  readonly key: unknown;
}

/** A slice that is in no complete window yet, and still takes elements. */
export interface OpenSlice extends SweptSlice {
  /** Where each key's total is. The keys are in the order of their places. */
  readonly places: KeyMap<unknown, number>;
}

/** One key's total in the window that is next to end: `tail` for its older slices and `head` for the newer. */
export interface Tally extends PieceObject {
  readonly key: unknown;
  head: unknown;
  tail: unknown;
  slices: number;
}

/** A slice in the window. */
export interface PassingSlice extends SweptSlice {
  readonly tallies: Tally[];
}

/**
 * Totals sliding windows in the order of their ends, as a queue made of two stacks: a result costs three
 * merges on average, whatever the overlap, and nothing is subtracted. It is laid out by time and then
 * key, so that each window reads memory from end to end.
 */
export class SliceSweep {
  /** The end of the next window that has anything in it. */
  nextEnd = Infinity;
  readonly open = new Map<number, OpenSlice>();
  /** A key leaves at most once a window, which goes through them all anyway. So this needn't be a `ChurnMap`. */
  readonly tallies = new KeyMap<unknown, Tally>();
  /** The head has its oldest slice first, and the tail last. */
  head: PassingSlice[] = [];
  tail: PassingSlice[] = [];
  journal: Journal<Tally | SliceTotal> | undefined = undefined;
  private readonly openInOrder = new TimeHeap<OpenSlice>();
  // A Map is slow to look up by a number as large as a timestamp.
  private readonly recent = new Array<OpenSlice | undefined>(REMEMBERED).fill(undefined);
  private readonly slotsPerMilli: number;

  constructor(
    private readonly fn: CombineFn<unknown, unknown, unknown>,
    private readonly period: number,
    private readonly watcher: QueueWatcher,
  ) {
    // A period holds at most two slices.
    this.slotsPerMilli = 2 / period;
  }

  get liveKeys(): number {
    let count = this.tallies.size;
    for (const { totals } of this.open.values()) count += totals.length;
    return count;
  }

  recall(start: number): OpenSlice | undefined {
    const slice = this.recent[this.slotOf(start)];
    return slice !== undefined && slice.start === start ? slice : undefined;
  }

  sliceAt(start: number, firstEnd: number, lastEnd: number): OpenSlice {
    let slice = this.open.get(start);
    if (!slice) {
      this.open.set(
        start,
        (slice = { start, firstEnd, lastEnd, places: new KeyMap(), totals: [], pieces: [] }),
      );
      this.openInOrder.add(start, slice);
      this.nextEnd = Math.min(this.nextEnd, firstEnd);
      this.watcher.changed = true;
    }
    return (this.recent[this.slotOf(start)] = slice);
  }

  add(slice: OpenSlice, key: unknown, value: unknown): void {
    const { places, totals } = slice;
    const place = places.get(key) ?? this.addTotal(slice, key, this.fn.createAccumulator());
    this.journal?.touch(slice.pieces[place]!);
    totals[place] = this.fn.addInput(totals[place], value);
  }

  addTotal(slice: OpenSlice, key: unknown, total: unknown): number {
    const place = slice.totals.push(total) - 1;
    if (this.journal === undefined) slice.places.set(key, place);
    else slice.places.add(key, (kept) => slice.pieces.push({ slice, place, key: kept, journalRow: 0 }) - 1);
    return place;
  }

  tallyOf(key: unknown): Tally {
    return this.tallies.get(key) ?? this.tallies.add(key, this.newTally);
  }

  /** After a restore, which has made all slices open, and given the tallies their totals. */
  arrange(nextEnd: number, tailLength: number): void {
    for (let slice; (slice = this.takeOpen(nextEnd - 1));) this.head.push(slice);
    this.tail = this.head.splice(0, tailLength).reverse();
    this.nextEnd = nextEnd;
  }

  /** Shows each key's tally for the window at `nextEnd`, whose accumulators must not be changed, and moves on. */
  endWindow(show: (tally: Tally) => void): void {
    const end = this.nextEnd;
    for (let slice; (slice = this.takeOpen(end));) this.enter(slice);
    for (const tally of this.tallies.values()) show(tally);
    for (let oldest; (oldest = this.tail.at(-1) ?? this.head[0]) && oldest.lastEnd <= end;) this.leave();
    this.nextEnd =
      this.tallies.size > 0 ? end + this.period : (this.openInOrder.peek()?.owner.firstEnd ?? Infinity);
  }

  private readonly newTally = (key: unknown): Tally => ({
    key,
    head: this.fn.createAccumulator(),
    tail: this.fn.createAccumulator(),
    slices: 0,
    journalRow: 0,
  });

  private slotOf(start: number): number {
    return (start * this.slotsPerMilli) & (REMEMBERED - 1);
  }

  /** Closes the earliest slice, if its first window ends by `end`. */
  private takeOpen(end: number): PassingSlice | undefined {
    const next = this.openInOrder.peek();
    if (!next || next.owner.firstEnd > end) return undefined;
    const { start, firstEnd, lastEnd, places, totals, pieces } = next.owner;
    this.openInOrder.remove(next);
    this.open.delete(start);
    if (this.recall(start)) this.recent[this.slotOf(start)] = undefined;
    const tallies = new Array<Tally>(totals.length);
    let place = 0;
    for (const key of places.keys()) (tallies[place++] = this.tallyOf(key)).slices++;
    const slice = { start, firstEnd, lastEnd, totals, pieces, tallies };
    for (const piece of pieces) piece.slice = slice;
    return slice;
  }

  private enter(slice: PassingSlice): void {
    const { tallies, totals } = slice;
    for (let index = 0; index < tallies.length; index++) {
      const tally = tallies[index]!;
      this.journal?.touch(tally);
      tally.head = this.fn.mergeAccumulators([tally.head, totals[index]]);
    }
    this.head.push(slice);
  }

  private leave(): void {
    if (this.tail.length === 0) this.turnOver();
    const { journal } = this;
    const { tallies, totals, pieces } = this.tail.pop()!;
    for (let index = 0; index < tallies.length; index++) {
      const tally = tallies[index]!;
      journal?.drop(pieces[index]!);
      journal?.touch(tally);
      tally.tail = totals[index];
      if (--tally.slices > 0) continue;
      journal?.drop(tally);
      this.tallies.delete(tally.key);
    }
  }

  private turnOver(): void {
    const { journal } = this;
    this.tail = this.head.reverse();
    this.head = [];
    for (const tally of this.tallies.values()) {
      journal?.touch(tally);
      tally.head = this.fn.createAccumulator();
    }
    for (const { tallies, totals, pieces } of this.tail) {
      for (let index = 0; index < tallies.length; index++) {
        const tally = tallies[index]!;
        const after = tally.tail;
        journal?.touch(pieces[index]!);
        tally.tail = this.fn.mergeAccumulators([totals[index], after]);
        totals[index] = after;
      }
    }
  }
}
