import type { ClassCoder } from '../../model/coder';
import { show } from '../../model/show';
import type { Window } from '../../model/window';
import { KeyMap } from '../collections/key-map';
import { SortedList } from '../collections/sorted-list';
import { ByteReader } from './buffers';
import { BINARY_TYPES, Tag } from './tags';

/** Reads what `Encoder` wrote. */
export class Decoder extends ByteReader {
  /** The growing lists of the piece in hand. */
  lists: readonly unknown[][] = [];
  private readonly seen: unknown[] = [];
  private seenCount = 0;
  /** By offset. Pieces are read in any order, and some never. */
  private pool: Map<number, unknown> | undefined = undefined;
  /** The offset under which the next object is to be pooled, before its parts are read. */
  private pooling: number | undefined = undefined;

  /** `earlier` gives the decoder of the part that is so many before this one. */
  constructor(
    bytes: Uint8Array,
    private readonly coders: readonly ClassCoder[] = [],
    private readonly earlier?: (back: number) => Decoder,
  ) {
    super(bytes);
  }

  value<T = unknown>(): T {
    this.seenCount = 0;
    return this.read() as T;
  }

  /** Adds the items that `Encoder.items` wrote. */
  items(list: unknown[]): void {
    this.seenCount = 0;
    this.note(list);
    for (let tag; (tag = this.byte()) !== Tag.end;) list.push(this.read(tag));
  }

  each(read: () => void): void {
    while (this.byte() === 1) read();
  }

  list<T>(read: () => T): T[] {
    const items: T[] = [];
    this.each(() => items.push(read()));
    return items;
  }

  window(): Window {
    return { start: this.float(), end: this.float() };
  }

  private read(tag = this.byte()): unknown {
    switch (tag) {
      case Tag.undefined:
        return undefined;
      case Tag.null:
        return null;
      case Tag.false:
      case Tag.true:
        return tag === Tag.true;
      case Tag.count:
        return this.count();
      case Tag.float:
        return this.float();
      case Tag.text:
        return this.text();
      case Tag.bigint:
        return BigInt(this.text());
      case Tag.again:
        return this.seen[this.count()];
      case Tag.pooled:
        return this.pooled();
      case Tag.fromPool:
        return this.earlier!(this.count()).pooledAt(this.count());
      case Tag.growing:
        return this.lists[this.count()];
      case Tag.array:
        return this.array();
      case Tag.object:
      case Tag.bareObject:
        return this.fields(tag === Tag.object ? {} : (Object.create(null) as Record<string, unknown>));
      case Tag.map:
        return this.fill(new Map(), (map) => map.set(this.read(), this.read()));
      case Tag.set:
        return this.fill(new Set(), (set) => set.add(this.read()));
      case Tag.keyMap:
        return this.fill(new KeyMap(), (map) => map.set(this.read(), this.read()));
      case Tag.sortedList:
        return this.fill(new SortedList<{ start: number; value: unknown }>(), (list) =>
          list.insert({ start: this.read() as number, value: this.read() }),
        );
      case Tag.date:
        return this.note(new Date(this.float()));
      case Tag.binary:
        return this.note(this.binary());
      case Tag.coded:
        return this.note(this.coded());
      default:
        throw new RangeError(`the stored bytes hold a value of the unknown kind ${tag}`);
    }
  }

  private pooled(): unknown {
    const { at } = this;
    const pool = (this.pool ??= new Map());
    const known: unknown = pool.get(at);
    this.pooling = known === undefined ? at : undefined;
    const value = this.read();
    this.pooling = undefined;
    if (known === undefined) pool.set(at, value);
    return known ?? value;
  }

  private pooledAt(offset: number): unknown {
    const known = this.pool?.get(offset);
    if (known !== undefined) return known;
    const { at, end } = this;
    const value = this.seek(offset).pooled();
    this.seek(at, end);
    return value;
  }

  private note<T>(value: T): T {
    if (this.pooling !== undefined) this.pool!.set(this.pooling, value);
    this.pooling = undefined;
    return (this.seen[this.seenCount++] = value);
  }

  private fill<T>(container: T, readOne: (container: T) => unknown): T {
    this.note(container);
    this.each(() => readOne(container));
    return container;
  }

  private array(): unknown[] {
    const items = this.note<unknown[]>([]);
    for (let left = this.count(); left > 0; left--) {
      const tag = this.byte();
      if (tag === Tag.hole) items.length++;
      else items.push(this.read(tag));
    }
    return items;
  }

  private fields(object: Record<string, unknown>): object {
    this.note(object);
    for (let left = this.count(); left > 0; left--) {
      const name = this.text();
      const value = this.read();
      if (name !== '__proto__') object[name] = value;
      else
        Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
    }
    return object;
  }

  private binary(): unknown {
    const type = BINARY_TYPES[this.byte()]!;
    const { buffer } = new Uint8Array(this.blob());
    if (type === 'ArrayBuffer') return buffer;
    if (type === 'Buffer') return typeof Buffer === 'function' ? Buffer.from(buffer) : new Uint8Array(buffer);
    return new (globalThis as unknown as Record<string, new (buffer: ArrayBuffer) => unknown>)[type]!(buffer);
  }

  private coded(): unknown {
    const id = this.text();
    const coder = this.coders.find(([, each]) => each.id === id)?.[1];
    if (!coder)
      throw new Error(`its state was stored with the coder ${show(id)}. Give that in the option coders`);
    return coder.decode(new Uint8Array(this.blob()));
  }
}
