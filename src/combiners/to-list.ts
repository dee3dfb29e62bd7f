import type { CombineFn } from './combine-fn';
import { growing, known } from './meanings';

export function appendAll<T>(list: T[], more: readonly T[]): T[] {
  for (const value of more) list.push(value);
  return list;
}

export const ToList = {
  /** Gathers the values in an array, in no promised order. */
  of: <T>(): CombineFn<T, T[], T[]> =>
    growing(
      1,
      known('ToList.of', {
        createAccumulator: () => [],
        addInput(list, value) {
          list.push(value);
          return list;
        },
        mergeAccumulators: (lists) => lists.reduce(appendAll),
        extractOutput: (list) => list,
      }),
    ),
};
