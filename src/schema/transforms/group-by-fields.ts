import * as t from 'io-ts';
import { ToList } from '../../combiners/to-list';
import { nameOf } from '../../runtime/operator';
import type { Checked } from '../fields/path-types';
import type { Selected, Selector, Selectors } from '../fields/selection-types';
import { type Group, GROUP_RULES, type GroupOptions, groupRows } from './grouping';
import { defineRowTransform, type RowTransform } from './row-transform';

/**
 * Gathers the rows of each window that agree in some fields, whenever the trigger fires. It keeps
 * every row; to keep only totals, use `aggregateByFields`.
 *
 * @example
 * purchases$.pipe(groupByFields(['userId', 'shippingAddress.city'])); // { key: { userId, city }, values: […] }
 */
export function groupByFields<
  Row,
  const List extends readonly Selector[],
  KeyField extends string = 'key',
  ValueField extends string = 'values',
  HasCodec extends boolean = false,
>(
  fields: Checked<List, Selectors<Row, List>>,
  options: GroupOptions<KeyField, ValueField> = {},
): RowTransform<Row, NoInfer<Group<KeyField, Selected<Row, List, HasCodec>, ValueField, Row[]>>, HasCodec> {
  const name = nameOf('groupByFields', options, GROUP_RULES);
  const { keyField = 'key', valueField = 'values', onError } = options;
  return defineRowTransform((input) =>
    groupRows({
      name,
      onError,
      input,
      fields,
      keyField,
      valueField,
      grouping: { combiner: ToList.of(), ordered: true },
      valueCodec: t.array(input),
    }),
  );
}
