import { choosing } from '../../combiners/combine-fn';
import { ELEMENT_RULES, type ElementOptions, nameOf } from '../../runtime/operator';
import type { Transform } from '../../runtime/stream';
import { combineElements, type Packed } from './combine-elements';

export interface DistinctOptions<T> extends ElementOptions {
  /** What makes two values the same. By default the whole value, compared as a key. */
  readonly by?: (value: T) => unknown;
}

/**
 * Puts out each different value once a window, in its first pane. Later panes never repeat it,
 * whatever the trigger and the accumulation.
 *
 * @example
 * orders$.pipe(distinctElements({ by: (order) => order.id }));
 */
export function distinctElements<T>(options: DistinctOptions<NoInfer<T>> = {}): Transform<T, T> {
  const name = nameOf('distinctElements', options, ELEMENT_RULES, { by: 'function' });
  const { by } = options;
  return combineElements(name, options, {
    keyOf: (value: T) => (by ? by(value) : value),
    combiner: choosing<Packed<T>>((first) => first),
    // State's copy of the key is safe from a source that reuses its object.
    outputOf: (key, { element }) => (by ? element : key),
    firstPaneOnly: true,
  });
}
