// A record of the shuffle topic is its format and one or more entries. Each says which step it is for, which task
// sent it, and whether it is the last piece of its message.
import type { Encoder } from '../state/bytes/encoder';
import { beginRecord, cut, openRecord, RECORD_BYTES } from './format';

export interface Entry {
  readonly step: string;
  readonly sender: number;
  readonly isLast: boolean;
  readonly piece: Uint8Array;
}

/** Packs all that one task has for another into as few records as will hold it. */
export function packEntries(
  sender: number,
  messages: readonly (readonly [step: string, bytes: Uint8Array])[],
): Uint8Array[] {
  const records: Encoder[] = [];
  for (const [step, bytes] of messages) {
    cut(bytes).forEach((piece, index, pieces) => {
      if ((records.at(-1)?.length ?? Infinity) + piece.length > RECORD_BYTES) records.push(beginRecord());
      const out = records.at(-1)!;
      out.text(step);
      out.count(sender);
      out.value(index === pieces.length - 1);
      out.blob(piece);
    });
  }
  return records.map((out) => out.finish());
}

export function* entriesOf(record: Uint8Array): Iterable<Entry> {
  for (const from = openRecord(record); !from.isAtEnd;)
    yield { step: from.text(), sender: from.count(), isLast: from.value(), piece: from.blob() };
}
