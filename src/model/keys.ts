import { invalid } from './checks';
import { isDate, isPlainObject } from './show';

const MAX_KEY_DEPTH = 32;

const float = /* @__PURE__ */ new Float64Array(1);
const floatHalves = /* @__PURE__ */ new Int32Array(float.buffer);

const lastNames: { name: string; seed: number; hash: number }[] = [];

/** Whether a `Map` compares this key by value as it is. */
export function isSimpleKey(key: unknown): boolean {
  if (typeof key === 'string' || typeof key === 'number') return true;
  return key === null || key === undefined || typeof key === 'boolean' || typeof key === 'bigint';
}

/** A 32-bit hash on which equal keys agree. Throws for what can't be compared by value. */
export function hashKey(key: unknown, seed: number, depth = 0): number {
  if (typeof key === 'string') return hashText(key, seed);
  if (typeof key === 'number') return hashNumber(key, seed);
  if (isSimpleKey(key)) return hashText(String(key), ~seed);
  if (depth === MAX_KEY_DEPTH)
    throw invalid('a key', key, `free of cycles and at most ${MAX_KEY_DEPTH} levels deep`);
  if (Array.isArray(key)) return hashList(key, seed, depth);
  if (isRecord(key as object)) {
    const fields = key as Record<string, unknown>;
    // A sum, so that the order of the fields doesn't count.
    let sum = seed;
    let place = 0;
    for (const name in fields)
      sum = (sum + hashKey(fields[name], hashName(name, seed, place++), depth + 1)) | 0;
    return sum;
  }
  if (isDate(key)) return hashNumber(key.getTime(), ~seed);
  if (isBytes(key)) return hashList(key, ~seed, depth);
  throw incomparable(key);
}

export function checkKey(key: unknown): unknown {
  hashKey(key, 0);
  return key;
}

function incomparable(key: unknown): Error {
  return invalid(
    'a key',
    key,
    'comparable by value: a primitive, Date or Uint8Array, or an array or plain object of those',
  );
}

/** Keys mostly have the same fields as the last one, so each place remembers its name's hash. */
function hashName(name: string, seed: number, place: number): number {
  const last = (lastNames[place & 7] ??= { name, seed, hash: hashText(name, seed) });
  if (last.name !== name || last.seed !== seed) {
    last.name = name;
    last.seed = seed;
    last.hash = hashText(name, seed);
  }
  return last.hash;
}

function hashList(items: ArrayLike<unknown>, seed: number, depth: number): number {
  let hash = mix(seed, items.length);
  for (let index = 0; index < items.length; index++) hash = hashKey(items[index], hash, depth + 1);
  return hash;
}

function hashText(text: string, seed: number): number {
  let hash = seed;
  for (let index = 0; index < text.length; index++) hash = mix(hash, text.charCodeAt(index));
  return mix(hash, ~text.length);
}

function hashNumber(number: number, seed: number): number {
  if ((number | 0) === number) return mix(mix(seed, number | 0), 1);
  if (Number.isNaN(number)) return mix(mix(seed, 0), 3);
  float[0] = number;
  return mix(mix(mix(seed, floatHalves[0]!), floatHalves[1]!), 2);
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function isBytes(value: unknown): value is Uint8Array {
  return Object.prototype.toString.call(value) === '[object Uint8Array]';
}

/** Compares two keys that `hashKey` has accepted. */
export function keysEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return Object.is(a, b);
  if (Array.isArray(a)) return Array.isArray(b) && listsEqual(a, b);
  if (isRecord(a)) return isRecord(b) && fieldsEqual(a, b);
  if (isDate(a)) return isDate(b) && Object.is(a.getTime(), b.getTime());
  return isBytes(b) && listsEqual(a as Uint8Array, b);
}

/** The constructor costs far less than the prototype. It lets in an object that inherits fields, which `copyKey` refuses. */
function isRecord(key: object): key is Record<string, unknown> {
  return key.constructor === Object || isPlainObject(key);
}

function listsEqual(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (!keysEqual(a[index], b[index])) return false;
  return true;
}

function fieldsEqual(a: Record<string, unknown>, b: Record<string, unknown>): boolean {
  let fields = 0;
  for (const name in a) {
    if (!keysEqual(a[name], b[name]) || (a[name] === undefined && !(name in b))) return false;
    fields++;
  }
  for (const _name in b) fields--;
  return fields === 0;
}

/** State keeps a copy of its key, since the caller may reuse the object. */
export function copyKey<K>(key: K): K {
  if (typeof key !== 'object' || key === null) return key;
  if (Array.isArray(key)) return key.map(copyKey) as K;
  if (isPlainObject(key)) {
    const copy: Record<string, unknown> = { ...key };
    for (const name in copy) if (typeof copy[name] === 'object') copy[name] = copyKey(copy[name]);
    return copy as K;
  }
  if (isDate(key)) return new Date(key.getTime()) as K;
  if (isBytes(key)) return Uint8Array.prototype.slice.call(key) as K;
  throw incomparable(key);
}
