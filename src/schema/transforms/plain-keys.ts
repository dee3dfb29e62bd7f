// The groupings take only plain data for keys. These turn a field's value into that, and back.
import * as t from 'io-ts';
import { DateTime } from 'luxon';
import { invalid } from '../../model/checks';
import { isSimpleKey } from '../../model/keys';
import { isDate } from '../../model/show';
import { isBytes } from '../codecs/bytes';
import { describe, type LogicalDescription } from '../codecs/describe';
import { isRow, type Row } from '../fields/rows';
import type { Column } from '../fields/selection';
import { present, shapeOf } from '../fields/shape';

/** A row takes two levels of a plain key, and the groupings take 32. */
const MAX_KEY_DEPTH = 12;

/** Every object is wrapped, so that no row can be taken for a time. */
type Wrapped = { instant: number } | { fields: Row } | { base: unknown };

function partOf(codec: t.Mixed, name?: string): t.Mixed {
  const shape = shapeOf(present(codec));
  if (shape.kind === 'array') return shape.item;
  if (shape.kind === 'map') return shape.value;
  return (shape.kind === 'row' && shape.fields.find((field) => field.name === name)?.codec) || t.unknown;
}

export function toPlainKey(value: unknown, codec: t.Mixed, depth = 0): unknown {
  if (isSimpleKey(value)) return value ?? null;
  if (isDate(value) || isBytes(value)) return value;
  if (DateTime.isDateTime(value)) {
    if (!value.isValid) throw new TypeError('a key must not be an invalid DateTime');
    return { instant: value.toMillis() };
  }
  if (depth === MAX_KEY_DEPTH) throw invalid('a key', value, `at most ${MAX_KEY_DEPTH} levels deep`);
  const description = describe(present(codec));
  if (description.kind === 'logical' && description.name !== 'oneOf')
    return { base: toPlainKey(description.toBase(value), description.base, depth + 1) };
  if (Array.isArray(value)) return value.map((item) => toPlainKey(item, partOf(codec), depth + 1));
  if (!isRow(value))
    throw invalid(
      'a key',
      value,
      'plain data, a time, or a logical type whose codec is known (see withSchema)',
    );
  const fields = Object.entries(value)
    .filter(([, field]) => field !== undefined)
    .map(([name, field]) => [name, toPlainKey(field, partOf(codec, name), depth + 1)]);
  return { fields: Object.fromEntries(fields) };
}

export function fromPlainKey(key: unknown, codec: t.Mixed): unknown {
  if (isSimpleKey(key) || isDate(key) || isBytes(key)) return key;
  if (Array.isArray(key)) return key.map((item) => fromPlainKey(item, partOf(codec)));
  const wrapped = key as Wrapped;
  if ('instant' in wrapped) return DateTime.fromMillis(wrapped.instant, { zone: 'utc' });
  if ('fields' in wrapped) {
    const fields = Object.entries(wrapped.fields);
    return Object.fromEntries(
      fields.map(([name, field]) => [name, fromPlainKey(field, partOf(codec, name))]),
    );
  }
  const logical = describe(present(codec)) as LogicalDescription;
  return logical.fromBase(fromPlainKey(wrapped.base, logical.base));
}

export interface Keying {
  readonly keyOf: (element: unknown) => unknown;
  readonly rowOf: (key: unknown) => Row;
  /** The reverse of `rowOf`. */
  readonly keyOfRow: (row: unknown) => unknown;
}

/** The key of one field is its bare value, which is much the fastest; that of several is a list. */
export function keyingOf(step: string, columns: readonly Column[]): Keying {
  for (const { name, codec } of columns) {
    const shape = shapeOf(present(codec));
    if (shape.kind === 'map' && shape.form === 'map')
      throw new TypeError(`${step}: ${name} is a Map, which can't be part of a key`);
  }
  const only = columns.length === 1 ? columns[0] : undefined;
  const partIn = (element: unknown, { read, codec }: Column): unknown => toPlainKey(read(element), codec);
  return {
    keyOf: (element) => (only ? partIn(element, only) : columns.map((column) => partIn(element, column))),
    keyOfRow(row) {
      if (!isRow(row))
        throw invalid('the key', row, `a row of ${columns.map(({ name }) => name).join(', ')}`);
      const parts = columns.map(({ name, codec }) => toPlainKey(row[name], codec));
      return only ? parts[0] : parts;
    },
    rowOf(key) {
      const parts = only ? [key] : (key as unknown[]);
      return Object.fromEntries(
        columns.map(({ name, codec }, index) => [name, fromPlainKey(parts[index], codec)]),
      );
    },
  };
}
