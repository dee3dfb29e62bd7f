import { copyKey, hashKey, isSimpleKey, keysEqual } from '../model/keys';

// Random, so that no input can be prepared to collide. The order of entries doesn't depend on it.
const SEED = /* @__PURE__ */ (() => (Math.random() * 2 ** 32) | 0)();

interface Slot<K, V> {
  readonly key: K;
  value: V;
  next: Slot<K, V> | undefined;
}

/** A map whose keys compare by value, in the order of their insertion. */
export class KeyMap<K, V> {
  /** A simple key stands for itself here, and any other is represented by our copy of it. */
  private readonly byKey = new Map<K, V>();
  private copies: Map<number, Slot<K, V>> | undefined = undefined;

  get size(): number {
    return this.byKey.size;
  }

  get(key: K): V | undefined {
    return typeof key === 'string' || isSimpleKey(key) ? this.byKey.get(key) : this.find(key)?.value;
  }

  has(key: K): boolean {
    return isSimpleKey(key) ? this.byKey.has(key) : this.find(key) !== undefined;
  }

  set(key: K, value: V): void {
    if (isSimpleKey(key)) this.byKey.set(key, value);
    else this.add(key, () => value);
  }

  /** Adds the value that `make` builds around the key as it is kept, which callers should keep too. */
  add(key: K, make: (kept: K) => V): V {
    if (isSimpleKey(key)) {
      const value = make(key);
      this.byKey.set(key, value);
      return value;
    }
    const hash = hashOf(key);
    const slot = this.find(key, hash);
    const kept = slot ? slot.key : copyKey(key);
    const value = make(kept);
    if (slot) slot.value = value;
    else (this.copies ??= new Map()).set(hash, { key: kept, value, next: this.copies.get(hash) });
    this.byKey.set(kept, value);
    return value;
  }

  /** Where a key may soon come back, use a `ChurnMap`. */
  delete(key: K): boolean {
    if (isSimpleKey(key)) return this.byKey.delete(key);
    const hash = hashOf(key);
    let before: Slot<K, V> | undefined;
    for (let slot = this.copies?.get(hash); slot; before = slot, slot = slot.next) {
      if (!keysEqual(slot.key, key)) continue;
      if (before) before.next = slot.next;
      else if (slot.next) this.copies!.set(hash, slot.next);
      else this.copies!.delete(hash);
      return this.byKey.delete(slot.key);
    }
    return false;
  }

  keys(): IterableIterator<K> {
    return this.byKey.keys();
  }

  values(): IterableIterator<V> {
    return this.byKey.values();
  }

  entries(): IterableIterator<[K, V]> {
    return this.byKey.entries();
  }

  private find(key: K, hash = hashOf(key)): Slot<K, V> | undefined {
    let slot = this.copies?.get(hash);
    while (slot && !keysEqual(slot.key, key)) slot = slot.next;
    return slot;
  }
}

/** Within 31 bits, which every engine keeps unboxed. */
function hashOf(key: unknown): number {
  return hashKey(key, SEED) >> 1;
}
