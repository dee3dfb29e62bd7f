import { copyKey } from '../../model/keys';
import { ChurnMap } from './churn-map';

/** A `ChurnMap` that takes any value, and lists its entries in the order of adding. */
export class OrderedMap<K, V> {
  private readonly boxes = new ChurnMap<K, { value: V; readonly rank: number }>();
  private added = 0;

  get size(): number {
    return this.boxes.size;
  }

  get(key: K): V | undefined {
    return this.boxes.get(key)?.value;
  }

  has(key: K): boolean {
    return this.boxes.has(key);
  }

  set(key: K, value: V): void {
    const box = this.boxes.get(key);
    if (box) box.value = value;
    else this.boxes.add(key, () => ({ value, rank: this.added++ }));
  }

  delete(key: K): boolean {
    return this.boxes.delete(key);
  }

  entries(): [K, V][] {
    return [...this.boxes.entries()]
      .sort((a, b) => a[1].rank - b[1].rank)
      .map(([key, { value }]) => [copyKey(key), value]);
  }
}
