import type { ClassCoder } from '../../model/coder';
import { isPlainObject, show } from '../../model/show';
import type { Window } from '../../model/window';
import { KeyMap } from '../collections/key-map';
import { OrderedMap } from '../collections/ordered-map';
import { SortedList } from '../collections/sorted-list';
import { ByteWriter } from './buffers';
import { BINARY_TYPES, MAX_DEPTH, Tag } from './tags';
import type { WritingPool } from './writing-pool';

const MIN_POOLED_TEXT = 64;
/** An array's item is likely an element, which each of its windows holds. */
const MIN_POOLED_ITEM = 8;

/** Writes users' values so that they come back as they were, and refuses any that would not. */
export class Encoder extends ByteWriter {
  /** While it is set, what several values hold is written once. */
  pool: WritingPool | undefined = undefined;
  /** Those that `growing` has met, with gaps for the empty ones. Their items are yet to be written. */
  readonly lists: (readonly unknown[] | undefined)[] = [];
  /** The objects met so far in the value in hand, so that cycles and shared parts survive. */
  private seen: Map<object, number> | undefined = undefined;
  private root: object | undefined = undefined;

  constructor(private readonly coders: readonly ClassCoder[] = []) {
    super();
  }

  value(value: unknown): void {
    this.seen = undefined;
    this.write(value, 0);
  }

  values(...values: unknown[]): void {
    for (const value of values) this.value(value);
  }

  /**
   * In a piece of state, for an array that is only ever added to or replaced: what is stored of it is not written
   * again. It is read as any value. A `depth` of 2 is an array of such arrays, and 0 a plain value.
   */
  growing(value: unknown, depth = 1): void {
    const hasItems = depth > 0 && Array.isArray(value) && value.length > 0;
    if (depth === 1) this.lists.push(hasItems ? value : undefined);
    if (!hasItems) return this.value(value);
    this.byte(depth === 1 ? Tag.growing : Tag.array);
    this.count(depth === 1 ? this.lists.length - 1 : value.length);
    if (depth > 1) for (const list of value) this.growing(list, depth - 1);
  }

  /** Writes a growing list's items from `start` on, until `end` or until `maxBytes` is passed. Gives how far it came. */
  items(list: readonly unknown[], start: number, end: number, maxBytes: number): number {
    const limit = this.length + maxBytes;
    let index = start;
    this.seen = undefined;
    this.root = list;
    while (index < end && this.length < limit) this.item(list[index++], 1);
    this.byte(Tag.end);
    return index;
  }

  list<T>(items: Iterable<T>, write: (item: T) => void): void {
    for (const item of items) {
      this.byte(1);
      write(item);
    }
    this.byte(0);
  }

  window({ start, end }: Window): void {
    this.float(start);
    this.float(end);
  }

  private write(value: unknown, depth: number): void {
    switch (typeof value) {
      case 'number':
        if (value >= 0 && Number.isSafeInteger(value) && !Object.is(value, -0))
          return (this.byte(Tag.count), this.count(value));
        return (this.byte(Tag.float), this.float(value));
      case 'string':
        return this.string(value, MIN_POOLED_TEXT);
      case 'bigint':
        return (this.byte(Tag.bigint), this.text(String(value)));
      case 'boolean':
        return this.byte(value ? Tag.true : Tag.false);
      case 'undefined':
        return this.byte(Tag.undefined);
      case 'object':
        return value === null ? this.byte(Tag.null) : this.object(value, depth);
      default:
        throw new TypeError(`its state holds ${show(value)}, which can't be stored. Keep plain data instead`);
    }
  }

  private object(value: object, depth: number): void {
    if (this.pool !== undefined) {
      if (this.pool.refer(this, value)) return;
    } else if (depth === 0) this.root = value;
    else {
      // The table is made only for a value with an object inside, which most are not.
      const earlier = (this.seen ??= new Map([[this.root!, 0]])).get(value);
      if (earlier !== undefined) return (this.byte(Tag.again), this.count(earlier));
      this.seen.set(value, this.seen.size);
    }
    if (depth > MAX_DEPTH) throw new RangeError(`its state is nested more than ${MAX_DEPTH} levels deep`);
    const prototype = Object.getPrototypeOf(value) as { constructor?: { name?: string } } | null;
    const coder = this.coders.find(([type]) => type.prototype === prototype)?.[1];
    if (coder) return (this.byte(Tag.coded), this.text(coder.id), this.blob(coder.encode(value)));
    // By name, which also holds for values from another realm, and not for subclasses.
    const type = prototype === null ? 'Object' : prototype.constructor?.name;
    if (type === 'Object' && isPlainObject(value))
      this.fields(prototype ? Tag.object : Tag.bareObject, value, depth);
    else if (type === 'Array' && Array.isArray(value)) this.array(value, depth);
    else this.builtIn(type, value, depth);
  }

  private fields(tag: number, value: Record<string, unknown>, depth: number): void {
    if (Object.getOwnPropertySymbols(value).length > 0)
      throw new TypeError(`its state holds ${show(value)}, whose symbol keys can't be stored`);
    const names = Object.keys(value);
    this.byte(tag);
    this.count(names.length);
    for (const name of names) {
      this.text(name);
      this.write(value[name], depth + 1);
    }
  }

  private array(items: unknown[], depth: number): void {
    let present = 0;
    this.byte(Tag.array);
    this.count(items.length);
    for (let index = 0; index < items.length; index++) {
      if (items[index] === undefined && !(index in items)) this.byte(Tag.hole);
      else {
        present++;
        this.item(items[index], depth + 1);
      }
    }
    if (Object.keys(items).length > present)
      throw new TypeError(
        `its state holds an array with named fields, ${show(items)}. Copy it with [...array]`,
      );
  }

  private item(item: unknown, depth: number): void {
    if (typeof item === 'string') this.string(item, MIN_POOLED_ITEM);
    else this.write(item, depth);
  }

  private string(text: string, minPooled: number): void {
    if (this.pool !== undefined && text.length >= minPooled && this.pool.refer(this, text)) return;
    this.byte(Tag.text);
    this.text(text);
  }

  private builtIn(type: string | undefined, value: object, depth: number): void {
    const pair = ([key, each]: readonly [unknown, unknown]): void => {
      this.write(key, depth + 1);
      this.write(each, depth + 1);
    };
    if (value instanceof KeyMap || value instanceof OrderedMap)
      return (this.byte(Tag.keyMap), this.list(value.entries(), pair));
    if (value instanceof SortedList) {
      const entries = (value as SortedList<{ start: number; value: unknown }>).between();
      return (this.byte(Tag.sortedList), this.list(entries, (entry) => pair([entry.start, entry.value])));
    }
    const isGenuine =
      Object.prototype.toString.call(value) === `[object ${type === 'Buffer' ? 'Uint8Array' : type}]`;
    if (isGenuine && type === 'Map')
      return (this.byte(Tag.map), this.list(value as Map<unknown, unknown>, pair));
    if (isGenuine && type === 'Set')
      return (this.byte(Tag.set), this.list(value as Set<unknown>, (each) => this.write(each, depth + 1)));
    if (isGenuine && type === 'Date') return (this.byte(Tag.date), this.float((value as Date).getTime()));
    if (!isGenuine || !BINARY_TYPES.includes(type!)) {
      throw new TypeError(
        `its state holds an instance of ${type}, which needs a coder. Give it one in the option coders`,
      );
    }
    this.byte(Tag.binary);
    this.byte(BINARY_TYPES.indexOf(type!));
    this.blob(
      ArrayBuffer.isView(value)
        ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
        : new Uint8Array(value as ArrayBuffer),
    );
  }
}
