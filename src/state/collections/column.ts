/** One number of each row of a table. Unlike a field of an object, it is never boxed and costs the collector nothing. */
export type Column = Uint8Array | Int32Array | Float64Array;

// Shared, since most tables never get a row.
export const NO_INTS: Int32Array = /* @__PURE__ */ new Int32Array(0);
export const NO_FLOATS: Float64Array = /* @__PURE__ */ new Float64Array(0);

/** Has columns of its own for a table's rows, and gives room back when the table does. */
export interface ColumnFamily {
  trim(rows: number): void;
}

export function resized<T extends Column>(column: T, length: number): T {
  const copy = new (column.constructor as new (length: number) => T)(length);
  copy.set(column.subarray(0, length));
  return copy;
}

/** The least power of two that has room for `row`. */
export function rowsFor(row: number): number {
  return 2 ** (32 - Math.clz32(row | 7));
}
