import * as t from 'io-ts';
import { Combine } from '../../combiners/combine';
import { checkCombineFn, type CombineFn } from '../../combiners/combine-fn';
import { combineGlobally, type CombineGloballyOptions } from '../../operators/combine-globally';
import { ELEMENT_RULES, nameOf } from '../../runtime/operator';
import type { Transform } from '../../runtime/stream';
import type { Checked } from '../fields/path-types';
import type { Selected, Selector, Selectors } from '../fields/selection-types';
import { entriesOf } from './edit-rows';
import { type Group, GROUP_RULES, type GroupOptions, groupRows } from './grouping';
import { defineRowTransform, isBindable, type RowTransform } from './row-transform';

type Aggregates<Row, Outputs> = { [Name in keyof Outputs]: CombineFn<Row, unknown, Outputs[Name]> };

type AnyFn = CombineFn<unknown, unknown, unknown>;

/** A `CombineFn` doesn't say what it gives, so the codec has only the aggregates' names. */
function combinerOf(step: string, input: t.Mixed, aggregates: unknown): { fn: AnyFn; codec: t.Mixed } {
  const entries = entriesOf(
    `${step}: aggregates`,
    aggregates,
    'CombineFns by name, such as { n: Count.all() }',
  );
  const parts = entries.map(([name, fn]): [string, AnyFn] => {
    checkCombineFn(`${step}: ${name}`, fn as AnyFn);
    return [name, isBindable<AnyFn>(fn) ? fn.forCodec(input) : (fn as AnyFn)];
  });
  return {
    fn: Combine.all(Object.fromEntries(parts)),
    codec: t.type(Object.fromEntries(parts.map(([name]) => [name, t.unknown]))),
  };
}

/**
 * Folds the rows of each window that agree in some fields into named aggregates, whenever the trigger
 * fires. An aggregate is any `CombineFn` of rows; `combineField` makes one for a field.
 *
 * @example
 * bids$.pipe(aggregateByFields(['item'], { bids: Count.all(), best: combineField('price', Max.of()) }));
 * // { key: { item }, value: { bids, best } }
 */
export function aggregateByFields<
  Row,
  const List extends readonly Selector[],
  Outputs,
  KeyField extends string = 'key',
  ValueField extends string = 'value',
  HasCodec extends boolean = false,
>(
  fields: Checked<List, Selectors<Row, List>>,
  aggregates: Aggregates<NoInfer<Row>, Outputs>,
  options: GroupOptions<KeyField, ValueField> = {},
): RowTransform<Row, NoInfer<Group<KeyField, Selected<Row, List, HasCodec>, ValueField, Outputs>>, HasCodec> {
  const name = nameOf('aggregateByFields', options, GROUP_RULES);
  const { keyField = 'key', valueField = 'value', onError } = options;
  return defineRowTransform((input) => {
    const { fn, codec } = combinerOf(name, input, aggregates);
    return groupRows({
      name,
      onError,
      input,
      fields,
      keyField,
      valueField,
      grouping: { combiner: fn },
      valueCodec: codec,
    });
  });
}

/**
 * Folds all the rows of each window into one row of named aggregates, as `combineGlobally` does.
 *
 * @example
 * bids$.pipe(aggregateFields({ bids: Count.all(), best: combineField('price', Max.of()) })); // { bids, best }
 */
export function aggregateFields<Row, Outputs>(
  aggregates: Aggregates<NoInfer<Row>, Outputs>,
  options: CombineGloballyOptions = {},
): Transform<Row, NoInfer<Outputs>> {
  const name = nameOf('aggregateFields', options, ELEMENT_RULES, { withoutDefaults: 'boolean' });
  return defineRowTransform((input) => {
    const { fn, codec } = combinerOf(name, input, aggregates);
    return { codec, transform: combineGlobally(fn, { ...options, name }) };
  });
}
