import type { Decoder } from '../bytes/decoder';
import type { Encoder } from '../bytes/encoder';
import { ChurnMap } from '../collections/churn-map';
import { SortedList } from '../collections/sorted-list';
import { type Timed, TimeHeap } from '../collections/time-heap';
import type { Journal, PieceObject, PieceStore } from '../pieces/journal';

/** 0 is the left input, and 1 the right. */
export type Side = 0 | 1;

export const otherSide = (side: Side): Side => (1 - side) as Side;

/** An element that the other side may yet match. */
export interface BufferedElement {
  readonly side: Side;
  readonly key: unknown;
  readonly value: unknown;
  readonly timestamp: number;
  /** Whether it is to come out alone, unless a match turns up. */
  readonly owed: boolean;
}

interface KeyRows {
  readonly key: unknown;
  readonly sides: readonly [SortedList<Row>, SortedList<Row>];
}

export interface Row extends PieceObject {
  readonly side: Side;
  readonly start: number;
  readonly value: unknown;
  readonly home: KeyRows;
  hold: Timed<Side> | undefined;
}

/** Both sides of an interval join: by key and time for matching, and by time alone for letting go. */
export class IntervalBuffer implements PieceStore<Row> {
  /** The timestamps of the outer rows that are owed. */
  readonly holds = new TimeHeap<Side>();
  private journal: Journal<Row> | undefined = undefined;
  private readonly keys = new ChurnMap<unknown, KeyRows>();
  private readonly byAge = [new TimeHeap<Row>(), new TimeHeap<Row>()] as const;

  get keyCount(): number {
    return this.keys.size;
  }

  get size(): number {
    return this.byAge[0].size + this.byAge[1].size;
  }

  /** The side's earliest timestamp, or `Infinity`. */
  oldest(side: Side): number {
    return this.byAge[side].earliest;
  }

  add({ side, key, value, timestamp, owed }: BufferedElement): Row {
    const home =
      this.keys.get(key) ??
      this.keys.add(key, (kept) => ({ key: kept, sides: [new SortedList(), new SortedList()] }));
    const hold = owed ? this.holds.add(timestamp, side) : undefined;
    const row: Row = { side, start: timestamp, value, home, hold, journalRow: 0 };
    home.sides[side].insert(row);
    this.byAge[side].add(timestamp, row);
    this.journal?.touch(row);
    return row;
  }

  /** The key's elements from `first` to `last`, both included. None of them is owed any longer. */
  match(side: Side, key: unknown, first: number, last: number): readonly Pick<Row, 'start' | 'value'>[] {
    const rows = this.keys.get(key)?.sides[side].between(first, last + 1) ?? [];
    for (const row of rows) this.release(row);
    return rows;
  }

  /** Removes the side's oldest element, if it is older than `time`. */
  takeBefore(side: Side, time: number): BufferedElement | undefined {
    const entry = this.byAge[side].due(time - 1);
    if (!entry) return undefined;
    const row = entry.owner;
    const { key, sides } = row.home;
    const taken = describe(row);
    this.byAge[side].remove(entry);
    this.release(row);
    sides[side].remove(row);
    this.journal?.drop(row);
    if (!sides[0].first && !sides[1].first) this.keys.delete(key);
    return taken;
  }

  watch(journal: Journal<Row>): void {
    this.journal = journal;
  }

  save(out: Encoder, { side, home, value, start, hold }: Row): void {
    out.values(side, home.key, value, start, hold !== undefined);
  }

  load(from: Decoder): Row {
    return this.add({
      side: from.value(),
      key: from.value(),
      value: from.value(),
      timestamp: from.value(),
      owed: from.value(),
    });
  }

  private release(row: Row): void {
    if (!row.hold) return;
    this.journal?.touch(row);
    this.holds.remove(row.hold);
    row.hold = undefined;
  }
}

function describe({ side, home, value, start, hold }: Row): BufferedElement {
  return { side, key: home.key, value, timestamp: start, owed: hold !== undefined };
}
