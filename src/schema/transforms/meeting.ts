// What joins and co-groups share: several streams of rows, each with the fields to meet on.
import * as t from 'io-ts';
import { isObservable } from 'rxjs';
import { checkOptions, invalid, type OptionRule } from '../../model/checks';
import type { KV } from '../../model/message';
import { coGroup, type WindowJoinOptions } from '../../operators/joins/co-group-steps';
import { withKeys } from '../../operators/with-keys';
import { DRIFT_RULES } from '../../runtime/drift';
import { ELEMENT_RULES } from '../../runtime/operator';
import type { PCollection } from '../../runtime/stream';
import { checkCodec } from '../codecs/define-codec';
import { describe } from '../codecs/describe';
import { checkList, parsePath } from '../fields/path';
import { type Column, columnOf } from '../fields/selection';
import { isTime, present } from '../fields/shape';
import { entriesOf } from './edit-rows';
import { keyingOf } from './plain-keys';

export interface MeetingOptions extends WindowJoinOptions {
  readonly using?: unknown;
  readonly on?: unknown;
  readonly schemas?: unknown;
}

export const MEETING_RULES: Record<string, OptionRule> = {
  using: 'any',
  on: 'any',
  schemas: 'any',
  ...DRIFT_RULES,
  ...ELEMENT_RULES,
};

export function checkUsingOrOn(step: string, { using, on }: MeetingOptions): void {
  if ((using === undefined) === (on === undefined))
    throw new TypeError(`${step}: give either using, for fields of the same name, or on, for others`);
}

export function checkStream(subject: string, stream: unknown): PCollection<unknown> {
  if (!isObservable(stream)) throw invalid(subject, stream, 'a PCollection');
  return stream as PCollection<unknown>;
}

/** Values of different families are never equal. Undefined where the codec doesn't settle it. */
function familyOf(codec: t.Mixed): string | undefined {
  const description = describe(present(codec));
  if (description.kind === 'logical') return isTime(description) ? 'time' : undefined;
  if (description.kind === 'row' || description.kind === 'array') return description.kind;
  if (description.kind !== 'primitive') return undefined;
  const families: Record<string, string> = {
    integer: 'number',
    float: 'number',
    int64: 'bigint',
    decimal: 'string',
  };
  return families[description.type] ?? description.type;
}

/** Refuses key fields that could never match, or be keys. Each side is one input's columns. */
export function checkSides(step: string, sides: readonly (readonly Column[])[]): void {
  for (const side of sides) keyingOf(step, side);
  sides[0]!.forEach((_, index) => {
    const [first, ...others] = sides.map((side) => side[index]!).filter(({ codec }) => familyOf(codec));
    const unlike = others.find(({ codec }) => familyOf(codec) !== familyOf(first!.codec));
    if (!unlike) return;
    const [a, b] = [first!, unlike].map(({ name, codec }) => `${name} (${codec.name})`);
    throw new TypeError(`${step}: ${a} can never equal ${b}; convert one first`);
  });
}

/** Reads the arguments of a step that takes streams by name. */
export function readInputs(
  step: string,
  inputs: unknown,
  options: MeetingOptions,
): { tags: string[]; streams: PCollection<unknown>[]; sides: Column[][] } {
  const entries = entriesOf(
    `${step}: its first argument`,
    inputs,
    'streams by name, such as { a: a$, b: b$ }',
  );
  const tags = entries.map(([tag]) => tag);
  const byTag = (subject: string, given: unknown): Map<string, unknown> => {
    checkOptions(subject, given, Object.fromEntries(tags.map((tag) => [tag, 'any'])));
    return new Map(Object.entries(given as object));
  };
  checkUsingOrOn(step, options);
  const { using, on } = options;
  if (using !== undefined) checkList(`${step}: using`, using);
  const keys: [string | undefined, Map<string, unknown>][] =
    using?.map((field) => [undefined, new Map(tags.map((tag) => [tag, field]))]) ??
    entriesOf(
      `${step}: on`,
      on,
      "each stream's path by key field, such as { id: { a: 'id', b: 'aId' } }",
    ).map(([name, paths]) => [name, byTag(`${step}: on.${name}`, paths)]);
  const schemas = byTag(`${step}: schemas`, options.schemas ?? {});
  const sides = tags.map((tag) => {
    const subject = `${step}: ${tag}`;
    const codec = schemas.get(tag) ?? t.unknown;
    checkCodec(`${step}: schemas.${tag}`, codec);
    return keys.map(([name, paths]) =>
      columnOf(subject, codec as t.Mixed, parsePath(subject, paths.get(tag)), name),
    );
  });
  checkSides(step, sides);
  return { tags, streams: entries.map(([tag, stream]) => checkStream(`${step}: ${tag}`, stream)), sides };
}

/** Gathers each stream's rows by key and window. */
export function meet(
  name: string,
  streams: readonly PCollection<unknown>[],
  sides: readonly (readonly Column[])[],
  { matchNulls, maxDrift, onError }: WindowJoinOptions & { readonly matchNulls?: boolean },
): PCollection<KV<unknown, unknown[][]>> {
  const keyed = streams.map((stream, input) => {
    const columns = sides[input]!;
    const { keyOf } = keyingOf(name, columns);
    // A key with a null is marked with its input, so that it meets no other.
    const keyApart = (row: unknown): unknown => {
      const key = keyOf(row);
      const hasNull = columns.length === 1 ? key === null : (key as unknown[]).includes(null);
      return hasNull ? { input, key } : key;
    };
    return stream.pipe(withKeys(matchNulls ? keyOf : keyApart, undefined, { name, onError }));
  });
  return coGroup(
    name,
    keyed,
    { maxDrift, onError, keyOf: keyingOf(name, sides[0]!).keyOfRow },
    (lists) => lists,
  );
}

/** Each way to take one row from every list. An optional input with no rows gives null. */
export function* combinations(
  lists: readonly unknown[][],
  optional: readonly boolean[],
): Iterable<unknown[]> {
  if (lists.every((list) => list.length === 0)) return;
  if (lists.some((list, input) => list.length === 0 && !optional[input])) return;
  const places = lists.map(() => 0);
  for (let input = 0; input >= 0;) {
    yield lists.map((list, each) => list[places[each]!] ?? null);
    for (input = lists.length - 1; input >= 0 && ++places[input]! >= lists[input]!.length; input--)
      places[input] = 0;
  }
}
