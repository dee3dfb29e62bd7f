import { checkCombineFn, type CombineFn, copyAccumulator } from '../../combiners/combine-fn';
import { meaningOf } from '../../combiners/meanings';
import { checkOptions } from '../../model/checks';
import { type DurationLike, toOptionalMillis } from '../../model/duration';
import { type InstantLike, toInstant, toWatermark } from '../../model/instant';
import type { Meaning } from '../../model/meaning';
import type { KV } from '../../model/message';
import { isMutable, StateList, StateMap } from './collections';

export type TimeDomain = 'eventTime' | 'processingTime';
export const TIME_DOMAINS: readonly TimeDomain[] = ['eventTime', 'processingTime'];

export interface StateOptions {
  /** Clears the state this long after it was last changed. */
  readonly expireAfter?: DurationLike;
  /** The time in which `expireAfter` counts. `'eventTime'` by default. */
  readonly domain?: TimeDomain;
}

/** Where one piece of state of the key and window in hand is kept. `undefined` is empty, and takes no room. */
export interface Slot<Stored> {
  get(): Stored | undefined;
  set(stored: Stored | undefined): void;
  /** Before a collection's values are handed out, since they may be changed in place. Says whether it is being stored. */
  lend?(): boolean;
  /** For a copy of what is there, which is no change. */
  replace?(stored: Stored): void;
}

/** Declares a piece of state. Make one with `State`. */
export interface StateSpec<Access> {
  readonly kind: string;
  /** @internal */
  readonly expiry: { readonly after: number; readonly domain: TimeDomain } | undefined;
  /** @internal */
  bind(slot: Slot<never>): Access;
  /** @internal */
  readonly meaning?: Meaning;
  /** Only for the compiler. */
  readonly accessType?: Access;
}

export interface ValueState<T> {
  read(): T | undefined;
  write(value: T): void;
  clear(): void;
}

export interface BagState<T> {
  readonly size: number;
  add(value: T): void;
  /** A copy, in the order of adding. */
  read(): T[];
  clear(): void;
}

export interface CombiningState<In, Out> {
  readonly isEmpty: boolean;
  add(value: In): void;
  read(): Out;
  clear(): void;
}

/** Its members compare by value, as keys do. */
export interface SetState<T> extends BagState<T> {
  has(value: T): boolean;
  delete(value: T): void;
}

export interface MapState<K, V> {
  readonly size: number;
  get(key: K): V | undefined;
  has(key: K): boolean;
  set(key: K, value: V): void;
  delete(key: K): void;
  /** A copy of the entries, in the order of adding. */
  read(): KV<K, V>[];
  clear(): void;
}

/** The timestamps `[from, to)`. A bound that is left out is open. */
export interface TimeRange {
  readonly from?: InstantLike;
  readonly to?: InstantLike;
}

export interface OrderedListState<T> {
  /** The earliest timestamp, if there is any. */
  readonly earliest: number | undefined;
  add(value: T, timestamp: InstantLike): void;
  /** By timestamp, and equal ones in the order of adding. */
  read(range?: TimeRange): { readonly value: T; readonly timestamp: number }[];
  clear(range?: TimeRange): void;
}

function spec<Stored, Access>(
  kind: string,
  options: StateOptions,
  bind: (slot: Slot<Stored>) => Access,
): StateSpec<Access> {
  checkOptions(`State.${kind}`, options, { expireAfter: 'any', domain: TIME_DOMAINS });
  const after = toOptionalMillis(`State.${kind}: expireAfter`, options.expireAfter, 1);
  const expiry = after === undefined ? undefined : { after, domain: options.domain ?? 'eventTime' };
  return { kind, expiry, bind: bind as StateSpec<Access>['bind'] };
}

function mapIn<K, V>(slot: Slot<StateMap<K, V>>): MapState<K, V> {
  return {
    get size() {
      return slot.get()?.size ?? 0;
    },
    get(key) {
      const map = slot.get();
      const value = map?.get(key);
      if (isMutable(value) && slot.lend?.() && map!.edits) map!.set(key, value!);
      return value;
    },
    has: (key) => slot.get()?.has(key) ?? false,
    set(key, value) {
      const map = slot.get() ?? new StateMap();
      map.set(key, value);
      slot.set(map);
    },
    delete(key) {
      const map = slot.get();
      if (map?.delete(key)) slot.set(map.size > 0 ? map : undefined);
    },
    read() {
      const map = slot.get();
      const entries = map?.entries() ?? [];
      if (entries.some(([, value]) => isMutable(value)) && slot.lend?.()) map!.edits = undefined;
      return entries;
    },
    clear: () => slot.set(undefined),
  };
}

function boundsOf({ from = -Infinity, to = Infinity }: TimeRange = {}): [number, number] {
  return [toWatermark('from', from), toWatermark('to', to)];
}

/** Declares the state that a `statefulParDo` keeps for each key and window. */
export const State = {
  value: <T>(options: StateOptions = {}): StateSpec<ValueState<T>> =>
    spec('value', options, (slot: Slot<T>) => ({
      read: () => slot.get(),
      write: (value) => slot.set(value),
      clear: () => slot.set(undefined),
    })),

  bag: <T>(options: StateOptions = {}): StateSpec<BagState<T>> =>
    spec('bag', options, (slot: Slot<T[]>) => ({
      get size() {
        return slot.get()?.length ?? 0;
      },
      add(value) {
        const bag = slot.get();
        bag?.push(value);
        slot.set(bag ?? [value]);
      },
      read() {
        const bag = slot.get();
        // A new list is written anew.
        if (bag && slot.lend?.() && bag.some(isMutable)) slot.replace!(bag.slice());
        return bag?.slice() ?? [];
      },
      clear: () => slot.set(undefined),
    })),

  combining<In, Accumulator, Out>(
    fn: CombineFn<In, Accumulator, Out>,
    options: StateOptions = {},
  ): StateSpec<CombiningState<In, Out>> {
    checkCombineFn('State.combining', fn);
    // Boxed, since an accumulator may itself be undefined.
    const made: StateSpec<CombiningState<In, Out>> = spec(
      'combining',
      options,
      (slot: Slot<[Accumulator]>) => ({
        get isEmpty() {
          return !slot.get();
        },
        add(value) {
          const box = slot.get() ?? [fn.createAccumulator()];
          box[0] = fn.addInput(box[0], value);
          slot.set(box);
        },
        read() {
          const box = slot.get();
          return fn.extractOutput(box ? copyAccumulator(fn, box[0]) : fn.createAccumulator());
        },
        clear: () => slot.set(undefined),
      }),
    );
    return { ...made, meaning: meaningOf(fn) };
  },

  set: <T>(options: StateOptions = {}): StateSpec<SetState<T>> =>
    spec('set', options, (slot: Slot<StateMap<T, true>>) => {
      const map = mapIn(slot);
      return {
        get size() {
          return map.size;
        },
        add: (value) => map.set(value, true),
        has: map.has,
        delete: map.delete,
        read: () => map.read().map(([value]) => value),
        clear: map.clear,
      };
    }),

  map: <K, V>(options: StateOptions = {}): StateSpec<MapState<K, V>> => spec('map', options, mapIn<K, V>),

  orderedList: <T>(options: StateOptions = {}): StateSpec<OrderedListState<T>> =>
    spec('orderedList', options, (slot: Slot<StateList<T>>) => ({
      get earliest() {
        return slot.get()?.first?.start;
      },
      add(value, timestamp) {
        const list = slot.get() ?? new StateList();
        list.add(toInstant('the timestamp', timestamp), value);
        slot.set(list);
      },
      read(range) {
        const list = slot.get();
        const entries = list?.between(...boundsOf(range)) ?? [];
        if (entries.some(({ value }) => isMutable(value)) && slot.lend?.()) list!.edits = undefined;
        return entries.map(({ start, value }) => ({ value, timestamp: start }));
      },
      clear(range) {
        const list = slot.get();
        list?.clear(...boundsOf(range));
        slot.set(list?.first ? list : undefined);
      },
    })),
};
