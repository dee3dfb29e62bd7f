import { Count } from '../../combiners/count';
import type { KV } from '../../model/message';
import { nameOf } from '../../runtime/operator';
import type { Transform } from '../../runtime/stream';
import { combinePerKey, type CombinePerKeyOptions, PER_KEY_RULES } from '../combine-per-key';
import { combineElements } from './combine-elements';

/**
 * Counts how often each value occurs in each window. Values compare as keys do.
 *
 * @example
 * create(['a', 'b', 'a']).pipe(countPerElement()); // ['a', 2], ['b', 1]
 */
export function countPerElement<T>(options: CombinePerKeyOptions = {}): Transform<T, KV<T, number>> {
  return combineElements(nameOf('countPerElement', options, PER_KEY_RULES), options, {
    keyOf: (value: T) => value,
    combiner: Count.all(),
    outputOf: (_value, count) => count,
    isKeyed: true,
  });
}

/**
 * Counts the pairs of each key and window.
 *
 * @example
 * clicks$.pipe(withKeys((click) => click.page), countPerKey()); // ['/home', 12], …
 */
export function countPerKey<K>(options: CombinePerKeyOptions = {}): Transform<KV<K, unknown>, KV<K, number>> {
  return combinePerKey(Count.all(), { ...options, name: nameOf('countPerKey', options, PER_KEY_RULES) });
}
