import * as t from 'io-ts';
import { pipe } from 'rxjs';
import type { OptionRule } from '../../model/checks';
import { definePerKey } from '../../operators/combine-per-key';
import { mapElements } from '../../operators/map-elements';
import { withKeys } from '../../operators/with-keys';
import type { Grouping as CoreGrouping } from '../../runtime/grouping-step';
import { ELEMENT_RULES, type ElementOptions } from '../../runtime/operator';
import type { Plain } from '../fields/row-types';
import { checkDistinct, type Row } from '../fields/rows';
import { selectionOf } from '../fields/selection';
import { fromPlainKey, type Keying, keyingOf, toPlainKey } from './plain-keys';
import type { Bound } from './row-transform';

export interface GroupOptions<KeyField = string, ValueField = string> extends ElementOptions {
  /** The name of the field that holds the key. */
  readonly keyField?: KeyField;
  /** The name of the field that holds the rows or their aggregates. */
  readonly valueField?: ValueField;
}

export const GROUP_RULES: Record<string, OptionRule> = {
  ...ELEMENT_RULES,
  keyField: 'string',
  valueField: 'string',
};

export type Group<KeyField extends string, Key, ValueField extends string, Value> = Plain<
  Record<KeyField, Key> & Record<ValueField, Value>
>;

interface Grouping {
  readonly name: string;
  readonly onError: ElementOptions['onError'];
  readonly input: t.Mixed;
  readonly fields: unknown;
  readonly keyField: string;
  readonly valueField: string;
  readonly grouping: CoreGrouping;
  readonly valueCodec: t.Mixed;
}

/** Keys rows by some fields, runs a core grouping, and makes a row of each pane. */
export function groupRows({
  name,
  onError,
  input,
  fields,
  keyField,
  valueField,
  grouping,
  valueCodec,
}: Grouping): Bound {
  checkDistinct(name, [keyField, valueField], 'change keyField or valueField');
  const { codec, columns, select } = selectionOf(name, input, fields);
  const { keyOf, rowOf, keyOfRow }: Keying = columns
    ? keyingOf(name, columns)
    : {
        keyOf: (row) => toPlainKey(select(row), codec),
        rowOf: (key) => fromPlainKey(key, codec) as Row,
        keyOfRow: (row) => toPlainKey(row, codec),
      };
  return {
    codec: t.type({ [keyField]: codec, [valueField]: valueCodec }),
    transform: pipe(
      withKeys(keyOf, undefined, { name, onError }),
      definePerKey(name, { onError }, { ...grouping, keyOf: keyOfRow }),
      mapElements(([key, value]) => ({ [keyField]: rowOf(key), [valueField]: value }), { name }),
    ),
  };
}
