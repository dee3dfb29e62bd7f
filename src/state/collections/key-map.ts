import { keysEqual } from '../../model/keys';
import { hashOf, KeyIndex, put, type Slot, suitsMap } from './key-index';

/** A map whose keys compare by value, in the order of their insertion. */
export class KeyMap<K, V> extends KeyIndex<K, V> {
  get size(): number {
    return this.byKey.size;
  }

  has(key: K): boolean {
    return suitsMap(key) ? this.byKey.has(key) : this.find(key) !== undefined;
  }

  set(key: K, value: V): void {
    if (suitsMap(key)) put(this.byKey, key, value);
    else this.add(key, () => value);
  }

  /** Where a key may soon come back, use a `ChurnMap`. */
  delete(key: K): boolean {
    if (suitsMap(key)) return this.byKey.delete(key);
    const hash = hashOf(key);
    let before: Slot<K, V> | undefined;
    for (let slot = this.slots?.get(hash); slot; before = slot, slot = slot.next) {
      if (!keysEqual(slot.key, key)) continue;
      if (before) before.next = slot.next;
      else if (slot.next) this.slots!.set(hash, slot.next);
      else this.slots!.delete(hash);
      return this.byKey.delete(slot);
    }
    return false;
  }

  keys(): IterableIterator<K> {
    return this.slots ? keysOf(this.entries()) : (this.byKey.keys() as IterableIterator<K>);
  }

  *entries(): IterableIterator<[K, V]> {
    for (const [key, value] of this.byKey)
      yield [typeof key === 'object' && key !== null ? (key as Slot<K, V>).key : (key as K), value];
  }
}

export function* keysOf<K>(entries: Iterable<[K, unknown]>): IterableIterator<K> {
  for (const [key] of entries) yield key;
}
