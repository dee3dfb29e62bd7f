import { type ColumnFamily, NO_FLOATS, NO_INTS, resized, rowsFor } from './column';

/** Told when the earliest time of any of its queues changes, so that it needn't look after each element. */
export interface QueueWatcher {
  changed: boolean;
}

const ARITY = 4;

/**
 * A time for each of some rows of a table: earliest first, and equal times in the order of adding.
 * It is a heap with real removal, so what is cancelled takes no room. Row 0 stands for none.
 */
export class TimeQueue implements ColumnFamily {
  /** A field, so that a watermark which completes nothing costs one comparison. */
  earliest = Infinity;
  size = 0;
  // By place in the heap.
  private times = NO_FLOATS;
  private rows = NO_INTS;
  // By row. A place counts from 1 here, and 0 says that the row is not queued.
  private places = NO_INTS;
  /** What orders rows with the same time. */
  ranks = NO_FLOATS;
  private added = 0;

  constructor(private readonly watcher: QueueWatcher) {}

  /** The first row, if `time` has reached it. It stays until it is moved or deleted. */
  due(time: number): number {
    return this.earliest <= time && this.size > 0 ? this.rows[0]! : 0;
  }

  has(row: number): boolean {
    return row < this.places.length && this.places[row] !== 0;
  }

  timeOf(row: number): number | undefined {
    return this.has(row) ? this.times[this.places[row]! - 1] : undefined;
  }

  /** Adds a row, or moves it, which keeps its rank. */
  set(row: number, time: number, rank = this.added): void {
    if (this.has(row)) return this.sift(this.places[row]! - 1, time, row);
    if (row >= this.places.length) this.resize(rowsFor(row));
    this.added = Math.max(this.added, rank + 1);
    this.ranks[row] = rank;
    this.sift(this.size++, time, row);
  }

  delete(row: number): void {
    if (!this.has(row)) return;
    const place = this.places[row]! - 1;
    const last = --this.size;
    this.places[row] = 0;
    if (last === 0) this.setEarliest(Infinity);
    else if (place !== last) this.sift(place, this.times[last]!, this.rows[last]!);
  }

  trim(rows: number): void {
    if (rows < this.places.length) this.resize(rows);
  }

  private resize(rows: number): void {
    this.times = resized(this.times, rows);
    this.rows = resized(this.rows, rows);
    this.places = resized(this.places, rows);
    this.ranks = resized(this.ranks, rows);
  }

  private sift(from: number, time: number, row: number): void {
    const { times, rows, places, ranks, size } = this;
    let place = from;
    while (place > 0) {
      const parent = ((place - 1) / ARITY) | 0;
      const above = times[parent]!;
      if (above < time || (above === time && ranks[rows[parent]!]! < ranks[row]!)) break;
      times[place] = above;
      places[(rows[place] = rows[parent]!)] = place + 1;
      place = parent;
    }
    for (let child; place >= from && (child = place * ARITY + 1) < size; place = child) {
      let least = times[child]!;
      for (let other = child + 1, end = Math.min(child + ARITY, size); other < end; other++) {
        const its = times[other]!;
        if (its > least || (its === least && ranks[rows[other]!]! > ranks[rows[child]!]!)) continue;
        least = its;
        child = other;
      }
      if (time < least || (time === least && ranks[row]! < ranks[rows[child]!]!)) break;
      times[place] = least;
      places[(rows[place] = rows[child]!)] = place + 1;
    }
    times[place] = time;
    places[(rows[place] = row)] = place + 1;
    this.setEarliest(times[0]!);
  }

  private setEarliest(time: number): void {
    if (time === this.earliest) return;
    this.earliest = time;
    this.watcher.changed = true;
  }
}
