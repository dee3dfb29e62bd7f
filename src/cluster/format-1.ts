// In a state topic of format 1, heads were runs of values and a piece was its fields alone. Each record says its
// format, so an old one is read as it is until its piece changes.
import type { ClassCoder } from '../model/coder';
import type { StateShape, StoredState } from '../pipeline/checkpoints/checkpoint';
import { migrateState } from '../pipeline/checkpoints/format-1/migrate-state';
import type { Head } from '../runtime/state-description';
import { Decoder } from '../state/bytes/decoder';
import { Encoder } from '../state/bytes/encoder';
import type { Fragment } from '../state/pieces/fragments';

const grouping = (from: Decoder): Head => ({
  inputWatermark: from.value(),
  hasEmitted: from.value(),
  hasStore: true,
});
const join = (from: Decoder): Head => ({
  combined: from.value(),
  ports: [{ reached: from.value() }, { reached: from.value() }],
});

const HEADS: Record<string, (from: Decoder) => Head> = {
  combine: grouping,
  grouping,
  'interval join': join,
  'as-of join': join,
  'stateful step': (from) => ({ inputWatermark: from.value(), horizon: from.value() }),
  'side inputs': (from) => ({ ports: from.value<number[]>().map((reached) => ({ reached })) }),
  shuffle: (from) => ({
    heard: from.value<unknown[][]>().map(([reached, _idle, pieces]) => [reached, pieces]),
  }),
};

/** Steps of any other kind had all their state in the head, as in a checkpoint. */
export function migrateHead(
  kind: string,
  from: Decoder,
  coders: readonly ClassCoder[],
  shape: StateShape,
): { head: Head } | StoredState {
  return kind in HEADS ? { head: HEADS[kind]!(from) } : migrateState(kind, from, coders, shape);
}

export function migratePiece(kind: string, stored: Decoder, coders: readonly ClassCoder[]): Fragment {
  const from = kind === 'stateful step' ? withLayout(stored, coders) : stored;
  return { from, start: from.at, split: from.bytes.length, end: from.bytes.length };
}

function withLayout(from: Decoder, coders: readonly ClassCoder[]): Decoder {
  const out = new Encoder();
  out.value(from.list(() => [from.value(), from.value()]));
  out.append(from.bytes.subarray(from.at));
  return new Decoder(out.finish(), coders);
}
