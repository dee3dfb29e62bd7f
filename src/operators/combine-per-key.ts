import { type CombineFn, type Reducer, toCombiner } from '../combiners/combine-fn';
import type { OptionRule } from '../model/checks';
import { type DurationLike, toOptionalMillis } from '../model/duration';
import type { KV } from '../model/message';
import { type Grouping, PerKeyStep } from '../runtime/grouping-step';
import { defineOperator, ELEMENT_RULES, type ElementOptions, nameOf } from '../runtime/operator';
import type { Transform } from '../runtime/stream';
import { ExpiringStore } from '../state/panes/expiring-store';

export interface CombinePerKeyOptions extends ElementOptions {
  /**
   * In the global window: forgets a key when the watermark is this far past its latest element. What no pane has
   * shown comes out first, stamped just before that time, and the key's next element begins anew.
   */
  readonly expireAfter?: DurationLike;
}

export const PER_KEY_RULES: Record<string, OptionRule> = { ...ELEMENT_RULES, expireAfter: 'any' };

/**
 * Folds the values of each key and window as they come, and puts out the result whenever the trigger
 * fires. A reducer has no result for no values, so with one there are no empty panes.
 *
 * ```text
 * in          a:1   b:2   a:3
 * time        1     2     3
 * watermark                     10
 * [0,10)                        a:4 ON_TIME; b:2 ON_TIME
 * ```
 *
 * @example
 * bids$.pipe(withKeys((bid) => bid.item), combinePerKey(Max.of((bid) => bid.price)));
 */
export function combinePerKey<K, V, Accumulator, Out = V>(
  fn: CombineFn<NoInfer<V>, Accumulator, Out> | Reducer<NoInfer<V>>,
  options: CombinePerKeyOptions = {},
): Transform<KV<K, V>, KV<K, NoInfer<Out>>> {
  const name = nameOf('combinePerKey', options, PER_KEY_RULES);
  return definePerKey(name, options, { combiner: toCombiner<V, Out>(name, fn) });
}

export function definePerKey<K, V, Out>(
  name: string,
  options: CombinePerKeyOptions,
  given: Grouping,
): Transform<KV<K, V>, KV<K, Out>> {
  const after = toOptionalMillis(`${name}: expireAfter`, options.expireAfter, 1);
  const grouping: Grouping = after
    ? { ...given, expiring: (rules) => new ExpiringStore(rules, after) }
    : given;
  return defineOperator(name, options, (site) => new PerKeyStep<K, V, Out>(site, grouping));
}
