import { type QueueWatcher, TimeQueue } from './time-queue';

/** A place in a `TimeHeap`, by which it can be moved or removed. */
export interface Timed<T> {
  readonly owner: T;
  time: number;
  /** 0 once it has left the heap. */
  row: number;
}

/** Fewer rows than this aren't worth giving back. */
const SMALL = 64;

/** A `TimeQueue` for timers or holds whose owners are objects. */
export class TimeHeap<T> {
  readonly queue: TimeQueue;
  /** By row, with gaps. */
  private entries: (Timed<T> | undefined)[] = [undefined];
  private spareRows: number[] = [];

  constructor(watcher: QueueWatcher = { changed: false }) {
    this.queue = new TimeQueue(watcher);
  }

  get earliest(): number {
    return this.queue.earliest;
  }

  get size(): number {
    return this.queue.size;
  }

  peek(): Timed<T> | undefined {
    return this.due(Infinity);
  }

  /** The first entry, if `time` has reached it. It stays until it is moved or removed. */
  due(time: number): Timed<T> | undefined {
    return this.earliest <= time ? this.entries[this.queue.due(time)] : undefined;
  }

  add(time: number, owner: T, rank?: number): Timed<T> {
    const row = this.spareRows.pop() ?? this.entries.length;
    this.queue.set(row, time, rank);
    return (this.entries[row] = { owner, time, row });
  }

  move(entry: Timed<T>, time: number): void {
    this.queue.set(entry.row, (entry.time = time));
  }

  remove(entry: Timed<T>): void {
    const { row } = entry;
    if (row === 0) return;
    entry.row = 0;
    this.entries[row] = undefined;
    this.spareRows.push(row);
    this.queue.delete(row);
    if (this.size > 0 || this.entries.length <= SMALL) return;
    this.entries = [undefined];
    this.spareRows = [];
    this.queue.trim(SMALL);
  }

  /** Adds, moves or (for `Infinity`) removes an owner's one entry, and returns it as it then is. */
  reschedule(entry: Timed<T> | undefined, time: number, owner: T): Timed<T> | undefined {
    if (time === Infinity) return entry && void this.remove(entry);
    if (!entry) return this.add(time, owner);
    if (entry.time !== time) this.move(entry, time);
    return entry;
  }
}
