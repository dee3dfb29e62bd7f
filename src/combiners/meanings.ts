import type { Meaning } from '../model/meaning';

const meanings = /* @__PURE__ */ new WeakMap<object, Meaning>();

/** Notes what a stock combiner's accumulators stand for, so that no other is given them after a restore. */
export function known<Fn extends object>(combiner: string | Meaning, fn: Fn): Fn {
  meanings.set(fn, typeof combiner === 'string' ? { 'the combiner': combiner } : combiner);
  return fn;
}

export function meaningOf(fn: object): Meaning {
  return meanings.get(fn) ?? {};
}

const listDepths = /* @__PURE__ */ new WeakMap<object, number>();

/** Notes that the accumulator is a list that is only added to (1), or a list of such (2). A copy of `fn` may differ, and is not marked. */
export function growing<Fn extends object>(depth: number, fn: Fn): Fn {
  listDepths.set(fn, depth);
  return fn;
}

export function listDepthOf(fn: object): number {
  return listDepths.get(fn) ?? 0;
}
