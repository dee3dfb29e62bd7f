import type { Encoder } from '../bytes/encoder';
import { NO_FLOATS, resized, rowsFor } from '../collections/column';
import type { Fragment } from './fragments';

/** What is stored of each piece's list of one number. */
class ListColumn {
  readonly lists: (readonly unknown[] | undefined)[] = [];
  lengths = NO_FLOATS;
  bytes = NO_FLOATS;

  set(row: number, list: readonly unknown[]): void {
    // Filled up, since an array with wide gaps becomes a slow dictionary.
    while (this.lists.length < row) this.lists.push(undefined);
    if (row >= this.lengths.length) this.resize(rowsFor(row));
    this.lists[row] = list;
    this.lengths[row] = list.length;
  }

  resize(rows: number): void {
    if (rows < this.lists.length) this.lists.length = rows;
    this.lengths = resized(this.lengths, rows);
    this.bytes = resized(this.bytes, rows);
  }
}

/** Items that a snapshot has yet to write. A list that only grows keeps them as they were. */
export interface ItemRun {
  readonly number: number;
  readonly list: readonly unknown[];
  start: number;
  readonly end: number;
}

const NO_RUNS: readonly ItemRun[] = [];

/** Knows how much of the growing lists of a store's pieces is stored. A list that was replaced counts as new. */
export class StoredLists {
  /** Of all that is stored and still holds. */
  bytes = 0;
  private readonly columns: ListColumn[] = [];

  bytesOf(row: number): number {
    return this.columns.reduce((sum, { bytes }) => sum + (bytes[row] ?? 0), 0);
  }

  /** Takes the lists that a piece has now as stored, and gives what that leaves to write. */
  update(row: number, lists: Encoder['lists']): { runs: readonly ItemRun[]; keepsAny: boolean } {
    let runs = NO_RUNS;
    let keepsAny = false;
    for (let number = 0; number < Math.max(lists.length, this.columns.length); number++) {
      const column = (this.columns[number] ??= new ListColumn());
      const list = lists[number];
      const isSame = list !== undefined && row < column.lists.length && column.lists[row] === list;
      const start = isSame ? column.lengths[row]! : 0;
      if (isSame) keepsAny = true;
      else this.forgetIn(column, row);
      if (list === undefined || start === list.length) continue;
      const run = { number, list, start, end: list.length };
      runs = runs === NO_RUNS ? [run] : [...runs, run];
      column.set(row, list);
    }
    return { runs, keepsAny };
  }

  /** Writes as much of a run as fits. */
  write(out: Encoder, row: number, run: ItemRun, maxBytes: number): void {
    const before = out.length;
    out.count(run.number);
    out.count(run.start);
    run.start = out.items(run.list, run.start, run.end, maxBytes);
    this.columns[run.number]!.bytes[row]! += out.length - before;
    this.bytes += out.length - before;
  }

  /** For a piece that has been loaded with these lists. */
  adopt(row: number, { lists, sizes }: ReadLists): void {
    for (let number = 0; number < lists.length; number++) {
      const column = (this.columns[number] ??= new ListColumn());
      if (!lists[number]) continue;
      column.set(row, lists[number]!);
      this.bytes += column.bytes[row] = sizes[number]!;
    }
  }

  forget(row: number): void {
    for (const column of this.columns) this.forgetIn(column, row);
  }

  trim(rows: number): void {
    for (const column of this.columns) if (rows < column.lengths.length) column.resize(rows);
  }

  private forgetIn({ lists, bytes }: ListColumn, row: number): void {
    if (row >= lists.length) return;
    this.bytes -= bytes[row]!;
    lists[row] = undefined;
    bytes[row] = 0;
  }
}

/** By number, with the bytes that each was read from. */
export interface ReadLists {
  readonly lists: unknown[][];
  readonly sizes: number[];
}

export function readLists(fragments: readonly Fragment[]): ReadLists | undefined {
  let read: ReadLists | undefined;
  for (const { from, split, end } of fragments) {
    for (from.seek(split, end); !from.isAtEnd;) {
      const { lists, sizes } = (read ??= { lists: [], sizes: [] });
      const { at } = from;
      const number = from.count();
      const isNew = from.count() === 0;
      if (isNew) lists[number] = [];
      from.items(lists[number]!);
      sizes[number] = (isNew ? 0 : sizes[number]!) + from.at - at;
    }
  }
  return read;
}
