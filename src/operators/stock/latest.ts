import { choosing, type Combiner } from '../../combiners/combine-fn';
import type { KV } from '../../model/message';
import { ELEMENT_RULES, type ElementOptions, nameOf } from '../../runtime/operator';
import type { Transform } from '../../runtime/stream';
import { type CombinePerKeyOptions, PER_KEY_RULES } from '../combine-per-key';
import { combineElements, type Packed } from './combine-elements';
import { checkPair } from './pairs';

function keepingLatest<T>(): Combiner<Packed<T>, unknown, Packed<T>> {
  return choosing<Packed<T>>((a, b) => (b.timestamp >= a.timestamp ? b : a));
}

/**
 * Keeps the value with the latest timestamp of each key and window. There are no empty panes.
 *
 * @example
 * quotes$.pipe(withKeys((quote) => quote.symbol, (quote) => quote.price), latestPerKey());
 */
export function latestPerKey<K, V>(options: CombinePerKeyOptions = {}): Transform<KV<K, V>, KV<K, V>> {
  const name = nameOf('latestPerKey', options, PER_KEY_RULES);
  return combineElements(name, options, {
    keyOf: (pair: KV<K, V>) => checkPair(pair)[0],
    combiner: keepingLatest<KV<K, V>>(),
    outputOf: (_key, { element }) => element[1],
    isKeyed: true,
  });
}

/**
 * Keeps the value with the latest timestamp of each window. No input gives no output.
 *
 * @example
 * create([2, 9, 4], { timestamp: (n) => n }).pipe(latestGlobally()); // 9
 */
export function latestGlobally<T>(options: ElementOptions = {}): Transform<T, T> {
  const name = nameOf('latestGlobally', options, ELEMENT_RULES);
  return combineElements(name, options, {
    keyOf: () => undefined,
    combiner: keepingLatest<T>(),
    outputOf: (_key, { element }) => element,
  });
}
