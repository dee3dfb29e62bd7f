// A large map or ordered list is stored as the list of its edits, which only grows. Saving begins that list, so
// without checkpoints there is none, and it is given up when most of it is stale.
import { copyKey } from '../../model/keys';
import { OrderedMap } from '../collections/ordered-map';
import { SortedList } from '../collections/sorted-list';

/** A smaller one is written whole. */
const MIN_LOGGED = 32;

export const isMutable = (value: unknown): boolean => typeof value === 'object' && value !== null;

export interface Logged {
  readonly size: number;
  edits: unknown[][] | undefined;
  /** The fewest that give its present contents. */
  listEdits(): unknown[][];
}

/** What is to be stored, unless it is the collection itself. */
export function editsOf(collection: Logged): unknown[][] | undefined {
  return (collection.edits ??= collection.size < MIN_LOGGED ? undefined : collection.listEdits());
}

function note(collection: Logged, edit: unknown[]): void {
  if (collection.edits!.push(edit) > 2 * collection.size) collection.edits = undefined;
}

/** An edit is `[key, value]`, or `[key]` for a deletion. */
export class StateMap<K, V> extends OrderedMap<K, V> implements Logged {
  edits: unknown[][] | undefined = undefined;

  static from(edits: Iterable<unknown[]>): StateMap<unknown, unknown> {
    const map = new StateMap();
    for (const edit of edits) {
      if (edit.length === 1) map.delete(edit[0]);
      else map.set(edit[0], edit[1]);
    }
    return map;
  }

  override set(key: K, value: V): void {
    super.set(key, value);
    if (this.edits) note(this, [copyKey(key), value]);
  }

  override delete(key: K): boolean {
    const had = super.delete(key);
    if (had && this.edits) note(this, [copyKey(key)]);
    return had;
  }

  listEdits(): unknown[][] {
    return this.entries();
  }
}

export interface ListEntry<T> {
  readonly start: number;
  readonly value: T;
}

/** An edit is `[timestamp, value]`, or `[from, to, null]` for a stretch that is cleared. */
export class StateList<T> extends SortedList<ListEntry<T>> implements Logged {
  size = 0;
  edits: unknown[][] | undefined = undefined;

  static from(edits: Iterable<unknown[]>): StateList<unknown> {
    const list = new StateList();
    for (const edit of edits) {
      if (edit.length === 3) list.clear(edit[0] as number, edit[1] as number);
      else list.add(edit[0] as number, edit[1]);
    }
    return list;
  }

  add(start: number, value: T): void {
    this.insert({ start, value });
    this.size++;
    if (this.edits) note(this, [start, value]);
  }

  clear(from: number, to: number): void {
    const entries = this.between(from, to);
    for (const entry of entries) this.remove(entry);
    this.size -= entries.length;
    if (this.edits && entries.length > 0) note(this, [from, to, null]);
  }

  listEdits(): unknown[][] {
    return editsIn(this);
  }
}

export function editsIn(list: SortedList<ListEntry<unknown>>): unknown[][] {
  return list.between().map(({ start, value }) => [start, value]);
}
