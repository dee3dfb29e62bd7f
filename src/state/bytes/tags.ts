/** The first byte of a stored value. These numbers are part of the checkpoint format: only ever add to them. */
export const Tag = {
  undefined: 0,
  null: 1,
  false: 2,
  true: 3,
  count: 4,
  float: 5,
  text: 6,
  bigint: 7,
  /** An object that has come before within the same value. */
  again: 8,
  array: 9,
  hole: 10,
  object: 11,
  bareObject: 12,
  map: 13,
  set: 14,
  date: 15,
  binary: 16,
  coded: 17,
  keyMap: 18,
  sortedList: 19,
  /** Comes before an object or text that later values may hold too. */
  pooled: 20,
  /** Such a one, by how many parts back and at what offset it stands. */
  fromPool: 21,
  /** One of a piece's growing lists, by its number. The items are stored apart. */
  growing: 22,
  /** Follows the last of such items. */
  end: 23,
} as const;

/** Stored by their place in this list. */
export const BINARY_TYPES = [
  'ArrayBuffer',
  'DataView',
  'Buffer',
  'Int8Array',
  'Uint8Array',
  'Uint8ClampedArray',
  'Int16Array',
  'Uint16Array',
  'Int32Array',
  'Uint32Array',
  'Float32Array',
  'Float64Array',
  'BigInt64Array',
  'BigUint64Array',
];

export const MAX_DEPTH = 500;
