import { isObservable } from 'rxjs';
import { type CombineFn, type Reducer, toCombiner } from '../../combiners/combine-fn';
import { appendAll } from '../../combiners/to-list';
import { checkOptions, invalid, type OptionRule } from '../../model/checks';
import { copyKey } from '../../model/keys';
import type { KV } from '../../model/message';
import { show } from '../../model/show';
import { isPair } from '../../runtime/grouping-step';
import { defineCollection } from '../../runtime/operator';
import { markAsFeedingView } from '../../runtime/plan';
import type { PCollection } from '../../runtime/stream';
import { KeyMap } from '../../state/collections/key-map';
import { gate } from './gate';
import type { PCollectionView, ViewKind } from './view';
import { ViewGroupingStep } from './view-grouping-step';

/** A table whose keys compare by value. */
export interface Lookup<K, V, Missing = undefined> {
  readonly size: number;
  get(key: K): V | Missing;
  has(key: K): boolean;
  keys(): Iterable<K>;
  values(): Iterable<V>;
  entries(): Iterable<KV<K, V>>;
}

export interface ViewOptions {
  /**
   * Whether an element waits until the side has fired for its window, as it does by default. With `false`
   * it reads the view as it stands, empty at first, which suits a live side that may have nothing for long.
   */
  readonly wait?: boolean;
}

const VIEW_RULES: Record<string, OptionRule> = { wait: 'boolean' };

function viewOf<Contents, T>(
  step: string,
  source: PCollection<unknown>,
  given: ViewOptions | number,
  kind: Omit<ViewKind<Contents, T>, 'name'>,
): PCollectionView<T> {
  if (!isObservable(source)) throw invalid(`${step}: its first argument`, source, 'a PCollection');
  // In `streams.map(View.list)` the second argument is an index.
  const options = typeof given === 'number' ? {} : given;
  checkOptions(step, options, VIEW_RULES);
  const { wait: waits = true } = options;
  if (!waits && kind.needsValue) {
    throw new TypeError(
      `${step}: with wait: false it needs a value for while the side is empty. Give View.singleton a default, or View.combined a CombineFn`,
    );
  }
  markAsFeedingView(source);
  return { definition: { source, kind: { ...kind, name: step }, waits, gate } };
}

function singleton<T>(
  step: string,
  source: PCollection<T>,
  options: ViewOptions,
  ofNothing: (() => T) | undefined,
): PCollectionView<T> {
  return viewOf<[T], T>(step, source, options, {
    needsValue: !ofNothing,
    fold(_, values, once) {
      if (once && values.length > 1)
        throw new Error(`has ${values.length} values in one window. Combine them, or use View.list`);
      return [values.at(-1) as T];
    },
    rowsOf: ([value]) => [value],
    sizeOf: () => 1,
    read(contents) {
      if (contents) return contents[0];
      if (ofNothing) return ofNothing();
      throw new Error('has no value. Give View.singleton a default');
    },
  });
}

function pairs<K, V>(values: unknown[]): KV<K, V>[] {
  const stray = values.findIndex((value) => !isPair(value));
  if (stray >= 0) throw new Error(`must hold [key, value] pairs, but has ${show(values[stray])}`);
  return values as KV<K, V>[];
}

/** The keys that it lists are copies, since the table finds its rows by its own. */
function lookupIn<K, V, Missing>(table: KeyMap<K, V>, ofMissing?: () => Missing): Lookup<K, V, Missing> {
  return {
    get size() {
      return table.size;
    },
    get: ofMissing ? (key) => table.get(key) ?? ofMissing() : (key) => table.get(key) as V,
    has: (key) => table.has(key),
    *keys() {
      for (const key of table.keys()) yield copyKey(key);
    },
    values: () => table.values(),
    *entries() {
      for (const [key, value] of table.entries()) yield [copyKey(key), value];
    },
  };
}

/**
 * Makes side inputs. A view shows its stream's latest pane for the window: under `'accumulating'` all
 * values so far, later ones winning, and under `'discarding'` only the newest. Rows that come together,
 * as from one batch of a source, are in one pane.
 *
 * @example
 * parDo((order, { side }) => [order.total * side.rates.get(order.currency)!], { sideInputs: { rates: View.map(rates$) } });
 */
export const View = {
  /** The window's one value. With none it is `default`, or else an error. */
  singleton<T, Default = never>(
    source: PCollection<T>,
    options: ViewOptions & { readonly default?: Default } = {},
  ): PCollectionView<T | Default> {
    checkOptions('View.singleton', options, { ...VIEW_RULES, default: 'any' });
    return singleton<T | Default>(
      'View.singleton',
      source,
      { wait: options.wait },
      'default' in options ? () => options.default as Default : undefined,
    );
  },

  /** The window's values combined. With none it is the result for no values. */
  combined<In, Accumulator, Out = In>(
    source: PCollection<In>,
    fn: CombineFn<NoInfer<In>, Accumulator, Out> | Reducer<NoInfer<In>>,
    options: ViewOptions = {},
  ): PCollectionView<Out> {
    const name = 'View.combined';
    const combiner = toCombiner<In, Out>(name, fn);
    const combined = defineCollection(
      name,
      {},
      [source],
      (site) => new ViewGroupingStep<Out>(site, { combiner }),
    );
    return singleton(
      name,
      combined,
      options,
      combiner.needsInput ? undefined : () => combiner.extractOutput(combiner.createAccumulator()),
    );
  },

  list<T>(source: PCollection<T>, options: ViewOptions | number = {}): PCollectionView<readonly T[]> {
    return viewOf<T[], readonly T[]>('View.list', source, options, {
      fold: (list, values) => appendAll(list ?? [], values as T[]),
      read: (list) => list ?? [],
      rowsOf: (list) => list.slice(),
    });
  },

  /** One value a key. */
  map<K, V>(
    source: PCollection<KV<K, V>>,
    options: ViewOptions | number = {},
  ): PCollectionView<Lookup<K, V>> {
    return viewOf<KeyMap<K, V>, Lookup<K, V>>('View.map', source, options, {
      fold(table = new KeyMap(), values, once) {
        for (const [key, value] of pairs<K, V>(values)) {
          if (once && table.has(key))
            throw new Error(`has the key ${show(key)} twice. Combine by key, or use View.multimap`);
          table.set(key, value);
        }
        return table;
      },
      read: (table = new KeyMap()) => lookupIn(table),
      rowsOf: (table) => [...table.entries()],
      sizeOf: (table) => table.size,
    });
  },

  /** All of each key's values; none for a key that it lacks. */
  multimap<K, V>(
    source: PCollection<KV<K, V>>,
    options: ViewOptions | number = {},
  ): PCollectionView<Lookup<K, readonly V[], never>> {
    return viewOf<KeyMap<K, V[]>, Lookup<K, readonly V[], never>>('View.multimap', source, options, {
      fold(table = new KeyMap(), values) {
        for (const [key, value] of pairs<K, V>(values))
          (table.get(key) ?? table.add(key, () => [])).push(value);
        return table;
      },
      read: (table = new KeyMap()) => lookupIn<K, readonly V[], never>(table, () => [] as never),
      rowsOf: (table) => [...table.entries()].flatMap(([key, values]) => values.map((value) => [key, value])),
    });
  },
};
