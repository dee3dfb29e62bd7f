import { NO_FLOATS, resized, rowsFor } from '../collections/column';
import type { FragmentSink, StoredPiece } from './fragments';
import type { Journal, Piece, PieceStore } from './journal';
import { PieceRows } from './piece-rows';
import { type ItemRun, readLists, StoredLists } from './stored-lists';

/** The mark of a piece that is as it was loaded. */
const LOADED = 1;

/** About what a piece's id and lengths take. */
const ADDRESS_BYTES = 6;
/** Fewer rows than this aren't worth giving back. */
const SMALL = 1024;

/** What is left to write of one moment's state. */
interface Snapshot {
  readonly sink: FragmentSink;
  readonly epoch: number;
  readonly removed: number[];
  /** The rows that had changed. A full snapshot goes through them all. */
  readonly rows: readonly number[] | undefined;
  next: number;
  /** The rest of long lists, by row. */
  readonly runs: Map<number, ItemRun[]>;
}

/**
 * Keeps track of one store's pieces, and writes those that have changed. A snapshot is of the moment at which it
 * begins, however long it takes: a piece that is touched meanwhile is written first.
 */
export class PieceJournal implements Journal<Piece> {
  /** The stored bytes of fields that have changed since. */
  staleBytes = 0;
  /** How many pieces there are. */
  size = 0;
  private nextId = 0;
  private storedFieldBytes = 0;
  /** Even, and moved on by each snapshot, which so begins at once however many pieces there are. */
  private epoch = 2;
  /** By row: the epoch of its last change, plus one once that is written. Minus the epoch once the piece is gone. */
  private marks = NO_FLOATS;
  /** 1 where the mark is the present epoch. It is read for each element, and this much stays in the cache. */
  private isChanged = new Uint8Array(0);
  private ids = NO_FLOATS;
  /** 0 for a piece that has never been stored. */
  private fieldBytes = NO_FLOATS;
  private readonly lists = new StoredLists();
  private readonly rows = new PieceRows();
  private changed: number[] = [];
  private removed: number[] = [];
  private snapshot: Snapshot | undefined = undefined;

  constructor(private readonly store: PieceStore) {
    store.watch(this);
  }

  /** What is stored of the pieces that are left, without what later fragments have replaced. */
  get liveBytes(): number {
    return this.storedFieldBytes + this.lists.bytes;
  }

  touch(piece: Piece): void {
    const row = typeof piece === 'number' ? piece : piece.journalRow || this.rows.add(piece);
    if (row >= this.isChanged.length || this.isChanged[row] === 0) this.change(row);
  }

  flush(piece: Piece): void {
    const { snapshot } = this;
    if (snapshot === undefined) return;
    const row = rowOf(piece);
    if (this.isDue(row, snapshot)) this.write(row, snapshot);
    while (snapshot.runs.size > 0 && snapshot.runs.has(row)) this.writeRun(row, snapshot);
  }

  lend(piece: Piece): void {
    this.flush(piece);
    this.lists.forget(rowOf(piece));
  }

  drop(piece: Piece): void {
    const row = rowOf(piece);
    if (row >= this.marks.length || this.marks[row]! <= 0) return;
    this.lend(piece);
    const bytes = this.fieldBytes[row]!;
    if (bytes > 0) this.removed.push(this.ids[row]!);
    const isListed = this.marks[row] === this.epoch;
    if (isListed) this.staleBytes -= bytes;
    this.setFieldBytes(row, 0);
    this.isChanged[row] = 0;
    this.marks[row] = isListed ? -this.epoch : 0;
    this.size--;
    if (typeof piece !== 'number') this.rows.remove(piece);
  }

  /** Fills the store. Unless the pieces `areKept` where they came from, they count as new. */
  load(pieces: Iterable<StoredPiece>, areKept: boolean): void {
    for (const { id, fragments } of pieces) {
      const read = readLists(fragments);
      let last = fragments.length - 1;
      while (fragments[last]!.split === fragments[last]!.start) last--;
      const { from, start, split } = fragments[last]!;
      if (read) from.lists = read.lists;
      const piece = this.store.load(from.seek(start, split));
      this.touch(piece);
      if (!areKept) continue;
      const row = rowOf(piece);
      this.marks[row] = LOADED;
      this.isChanged[row] = 0;
      this.ids[row] = id;
      this.nextId = id + 1;
      this.setFieldBytes(row, split - start + ADDRESS_BYTES);
      if (read) this.lists.adopt(row, read);
    }
    this.changed = this.changed.filter((row) => this.marks[row] !== LOADED);
  }

  /** Begins a snapshot of what has changed since the last, or of everything. That one must have been written. */
  begin(sink: FragmentSink, isFull: boolean): void {
    this.trim();
    const [rows, removed] = isFull ? [undefined, []] : [this.changed, this.removed];
    this.snapshot = { sink, epoch: this.epoch, removed, rows, next: 0, runs: new Map() };
    this.epoch += 2;
    this.changed = [];
    this.isChanged.fill(0);
    this.removed = [];
    this.staleBytes = 0;
  }

  /** Writes one more fragment of the snapshot, or says that there is none. */
  writeNext(): boolean {
    const { snapshot } = this;
    if (snapshot === undefined) return false;
    const { sink, removed, rows, runs } = snapshot;
    if (removed.length > 0) return (sink.remove(removed.pop()!), true);
    if (runs.size > 0) return (this.writeRun(runs.keys().next().value!, snapshot), true);
    for (; snapshot.next < (rows ?? this.marks).length; snapshot.next++) {
      const row = rows ? rows[snapshot.next]! : snapshot.next;
      if (this.isDue(row, snapshot)) return (this.write(row, snapshot), true);
    }
    this.snapshot = undefined;
    return false;
  }

  private change(row: number): void {
    if (row >= this.marks.length) this.resize(rowsFor(row));
    const { snapshot, epoch } = this;
    const mark = this.marks[row]!;
    if (snapshot !== undefined && this.isDue(row, snapshot)) this.write(row, snapshot);
    if (mark !== -epoch) this.changed.push(row);
    this.marks[row] = epoch;
    this.isChanged[row] = 1;
    this.staleBytes += this.fieldBytes[row]!;
    if (mark > 0) return;
    this.ids[row] = this.nextId++;
    this.size++;
  }

  private isDue(row: number, { epoch, rows }: Snapshot): boolean {
    const mark = this.marks[row]!;
    return rows ? mark === epoch : mark > 0 && mark <= epoch;
  }

  private write(row: number, snapshot: Snapshot): void {
    const { sink } = snapshot;
    const id = this.ids[row]!;
    this.marks[row] = snapshot.epoch + 1;
    try {
      const out = sink.begin();
      const start = out.length;
      this.store.save(out, this.rows.pieceAt(row));
      const split = out.length;
      this.setFieldBytes(row, split - start + ADDRESS_BYTES);
      if (out.lists.length === 0) {
        this.lists.forget(row);
        return sink.put(id, true, start, split);
      }
      if (!snapshot.rows || sink.isScattered?.(id, this.fieldBytes[row]! + this.lists.bytesOf(row)))
        this.lists.forget(row);
      const { runs, keepsAny } = this.lists.update(row, out.lists);
      out.lists.length = 0;
      for (const run of runs) this.lists.write(out, row, run, sink.maxItemBytes);
      if (runs.some(isUnfinished)) snapshot.runs.set(row, runs.filter(isUnfinished));
      sink.put(id, !keepsAny, start, split);
    } catch (error) {
      this.abandon(snapshot, error);
    }
  }

  private writeRun(row: number, snapshot: Snapshot): void {
    const { sink } = snapshot;
    const runs = snapshot.runs.get(row)!;
    try {
      const out = sink.begin();
      const start = out.length;
      this.lists.write(out, row, runs[0]!, sink.maxItemBytes);
      if (!isUnfinished(runs[0]!)) runs.shift();
      if (runs.length === 0) snapshot.runs.delete(row);
      sink.put(this.ids[row]!, false, start, start);
    } catch (error) {
      this.abandon(snapshot, error);
    }
  }

  private abandon({ sink, runs }: Snapshot, error: unknown): void {
    this.snapshot = undefined;
    runs.clear();
    sink.fail(error);
  }

  private setFieldBytes(row: number, bytes: number): void {
    this.storedFieldBytes += bytes - this.fieldBytes[row]!;
    this.fieldBytes[row] = bytes;
  }

  /** Gives room back after a peak. */
  private trim(): void {
    let last = this.marks.length - 1;
    if (last < SMALL || this.size > last / 8) return;
    while (last > 0 && this.marks[last]! <= 0) last--;
    const rows = rowsFor(last);
    this.rows.trim(rows);
    if (rows === this.marks.length) return;
    this.changed = this.changed.filter((row) => row < rows);
    this.lists.trim(rows);
    this.resize(rows);
  }

  private resize(rows: number): void {
    this.marks = resized(this.marks, rows);
    this.isChanged = resized(this.isChanged, rows);
    this.ids = resized(this.ids, rows);
    this.fieldBytes = resized(this.fieldBytes, rows);
  }
}

function rowOf(piece: Piece): number {
  return typeof piece === 'number' ? piece : piece.journalRow;
}

function isUnfinished({ start, end }: ItemRun): boolean {
  return start < end;
}
