import { copyKey, hashKey, isSimpleKey, keysEqual } from '../../model/keys';

// Random, so that no input can be prepared to collide. The order of entries doesn't depend on it.
const SEED = /* @__PURE__ */ (() => (Math.random() * 2 ** 32) | 0)();

export interface Slot<K, V> {
  readonly key: K;
  value: V;
  next: Slot<K, V> | undefined;
}

/** The part of a `KeyMap` that every grouping needs, and so every bundle has. */
export class KeyIndex<K, V> {
  /** A key stands for itself here if it `suitsMap`, and otherwise its slot does. */
  protected readonly byKey = new Map<K | Slot<K, V>, V>();
  protected slots: Map<number, Slot<K, V>> | undefined = undefined;

  get(key: K): V | undefined {
    return suitsMap(key) ? this.byKey.get(key) : this.find(key)?.value;
  }

  /** Adds the value that `make` builds around the key as it is kept, which callers should keep too. */
  add(key: K, make: (kept: K) => V): V {
    const slot = suitsMap(key) ? undefined : this.slotOf(key);
    const value = make(slot ? slot.key : key);
    if (slot) slot.value = value;
    put(this.byKey, slot ?? key, value);
    return value;
  }

  values(): IterableIterator<V> {
    return this.byKey.values();
  }

  protected find(key: K, hash = hashOf(key)): Slot<K, V> | undefined {
    let slot = this.slots?.get(hash);
    while (slot && !keysEqual(slot.key, key)) slot = slot.next;
    return slot;
  }

  private slotOf(key: K): Slot<K, V> {
    const hash = hashOf(key);
    const slots = (this.slots ??= new Map());
    let slot = this.find(key, hash);
    if (!slot) put(slots, hash, (slot = { key: copyKey(key), value: undefined as V, next: slots.get(hash) }));
    return slot;
  }
}

/** V8's `Map` holds no more. Keys that have left count too, until they are half of all. */
export function put<K, V>(map: Map<K, V>, key: K, value: V): void {
  try {
    map.set(key, value);
  } catch (cause) {
    throw new RangeError(
      'a window holds at most 16,777,216 keys, or half that if keys come and go. Split them with partitionElements',
      { cause },
    );
  }
}

/** V8 hashes a longer text by its length alone, and a bigint by its low 64 bits. */
export function suitsMap(key: unknown): boolean {
  if (typeof key === 'string') return key.length < 2 ** 14;
  return typeof key === 'bigint' ? key < 2 ** 64 && key > -(2 ** 64) : isSimpleKey(key);
}

/** Within 31 bits, which every engine keeps unboxed. */
export function hashOf(key: unknown): number {
  return hashKey(key, SEED) >> 1;
}
