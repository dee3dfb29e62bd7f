import { checkCombineFn, type CombineFn } from '../../combiners/combine-fn';
import { checkFunction } from '../../model/checks';
import { copyKey } from '../../model/keys';
import type { KV } from '../../model/message';
import { nameOf } from '../../runtime/operator';
import type { Transform } from '../../runtime/stream';
import { type CombinePerKeyOptions, PER_KEY_RULES } from '../combine-per-key';
import { combineElements, type Packed } from './combine-elements';
import { checkPair } from './pairs';

/** `undefined` until an input has told the key. It holds the key and not the combiner, to stay plain data. */
type Keyed<K> = { readonly key: K; accumulator: unknown } | undefined;

/** Its output is still an accumulator: for an empty pane, only the step after knows the key. */
function delegating<K, V>(
  fnFor: (key: K) => CombineFn<V, unknown, unknown>,
): CombineFn<Packed<KV<K, V>>, Keyed<K>, Keyed<K>> {
  return {
    createAccumulator: () => undefined,
    addInput(keyed, { element: [key, value] }) {
      const fn = fnFor(key);
      keyed ??= { key: copyKey(key), accumulator: fn.createAccumulator() };
      keyed.accumulator = fn.addInput(keyed.accumulator, value);
      return keyed;
    },
    mergeAccumulators(all) {
      const filled = all.filter((keyed) => keyed !== undefined);
      if (!filled[0]) return undefined;
      const { key } = filled[0];
      const fn = fnFor(key);
      const parts = filled.map(({ accumulator }) => accumulator);
      // Only the first of `all` may be changed.
      if (!all[0]) parts.unshift(fn.createAccumulator());
      return { key, accumulator: fn.mergeAccumulators(parts) };
    },
    extractOutput: (keyed) => keyed,
  };
}

/**
 * Like `combinePerKey`, with a combiner chosen by the key. `fnFor` is called for every input and pane,
 * so it should be cheap, and must give a like combiner each time for one key.
 *
 * @example
 * readings$.pipe(combinePerKeyWith((sensor) => (sensor === 'frost' ? Min.of() : Max.of())));
 */
export function combinePerKeyWith<K, V, Out>(
  fnFor: (key: NoInfer<K>) => CombineFn<NoInfer<V>, unknown, Out>,
  options: CombinePerKeyOptions = {},
): Transform<KV<K, V>, KV<K, NoInfer<Out>>> {
  const name = nameOf('combinePerKeyWith', options, PER_KEY_RULES);
  checkFunction(`${name}: its argument`, fnFor);
  const checkedFnFor = (key: K): CombineFn<V, unknown, Out> => {
    const fn = fnFor(key);
    checkCombineFn('what the function returns', fn);
    return fn;
  };
  return combineElements(name, options, {
    keyOf: (pair: KV<K, V>) => checkPair(pair)[0],
    combiner: delegating(checkedFnFor),
    isKeyed: true,
    outputOf(key: K, keyed: Keyed<K>): Out {
      const fn = checkedFnFor(key);
      return fn.extractOutput(keyed ? keyed.accumulator : fn.createAccumulator());
    },
  });
}
