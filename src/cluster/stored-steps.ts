import type { ClassCoder } from '../model/coder';
import type { StateReader, StepRecord } from '../pipeline/checkpoints/checkpoint';
import type { Fragment, StoredPiece } from '../state/pieces/fragments';
import { concat, openRecord } from './format';
import { migrateHead, migratePiece } from './format-1';

/** A record of the state topic. Its key is text: `store/id/part/step`. The head is piece 0 of store 0. */
export interface StateRecord {
  readonly key: string;
  readonly value: Uint8Array | null;
}

/** A step's stored pieces: by store, and in that by id, the parts of each. */
export type StoredStep = Map<number, Map<number, Uint8Array[]>>;

/** Sorts the records that are left of a partition of the state topic by step. */
export function sortStored(records: ReadonlyMap<string, Uint8Array>): Map<string, StoredStep> {
  const steps = new Map<string, StoredStep>();
  for (const [key, value] of records) {
    const [, store, id, part, name] = /^(\d+)\/(\d+)\/(\d+)\/(.*)$/s.exec(key) ?? [];
    if (name === undefined)
      throw new Error(
        `the state topic holds a record that rxbeam did not write, with the key ${JSON.stringify(key)}`,
      );
    const stores = steps.get(name) ?? steps.set(name, new Map()).get(name)!;
    const pieces = stores.get(Number(store)) ?? stores.set(Number(store), new Map()).get(Number(store))!;
    (pieces.get(Number(id)) ?? pieces.set(Number(id), []).get(Number(id))!)[Number(part)] = value;
  }
  return steps;
}

export function tombstonesFor(name: string, stored: StoredStep): StateRecord[] {
  return [...stored].flatMap(([store, pieces]) =>
    [...pieces].flatMap(([id, parts]) =>
      parts.map((_, part) => ({ key: `${store}/${id}/${part}/${name}`, value: null })),
    ),
  );
}

export function recordOf(
  name: string,
  stored: StoredStep,
  coders: readonly ClassCoder[],
): StepRecord<StateReader> {
  const from = openRecord(concat(stored.get(0)!.get(0)!), coders);
  const isFormat1 = from.bytes[0] === 1;
  const [kind, settings, watermark] = [from.value<string>(), from.value<string>(), from.value<number>()];
  const state: StateReader = (shape) => {
    const stores = Array.from({ length: shape.storeCount }, (_, index) =>
      piecesOf(kind, stored.get(index + 1), coders),
    );
    const state = { stores, areKept: true };
    return isFormat1
      ? { ...state, ...migrateHead(kind, from, coders, shape) }
      : { ...state, head: from.value() };
  };
  return { name, kind, settings, watermark, meaning: isFormat1 ? {} : from.value(), state };
}

/** A piece's parts, put together, are its format and then its fragments, each after the lengths of its fields and items. */
function* piecesOf(
  kind: string,
  pieces: Map<number, Uint8Array[]> | undefined,
  coders: readonly ClassCoder[],
): Iterable<StoredPiece> {
  for (const [id, parts] of [...(pieces ?? [])].sort(([a], [b]) => a - b)) {
    const from = openRecord(concat(parts), coders);
    const fragments: Fragment[] = from.bytes[0] === 1 ? [migratePiece(kind, from, coders)] : [];
    while (from.bytes[0] !== 1 && !from.isAtEnd) {
      const [fieldBytes, itemBytes, start] = [from.count(), from.count(), from.at];
      from.blob(fieldBytes + itemBytes);
      fragments.push({ from, start, split: start + fieldBytes, end: from.at });
    }
    yield { id, fragments };
  }
}
