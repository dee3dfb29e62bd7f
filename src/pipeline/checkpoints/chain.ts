import type { ClassCoder } from '../../model/coder';
import { Decoder } from '../../state/bytes/decoder';
import type { Fragment, StoredPiece } from '../../state/pieces/fragments';
import type { Checkpoint, StoredState } from './checkpoint';
import { Change, type Part, readIndex } from './part';

interface Entry extends Fragment {
  readonly id: number;
  readonly change: number;
}

/** Reads the checkpoint that these parts make, which are by id and oldest first. */
export function checkpointOf(parts: ReadonlyMap<number, Part>, coders: readonly ClassCoder[]): Checkpoint {
  const { drained, steps } = [...parts.values()].at(-1)!.manifest!;
  const entries = entriesByStep(parts, coders);
  const read = (name: string, head: Uint8Array): StoredState => ({
    head: new Decoder(head, coders).value(),
    stores: Array.from(entries.get(name) ?? [], (store) => store && piecesOf(store)),
    areKept: true,
  });
  return {
    drained,
    steps: steps.map(({ state: head, ...record }) => ({
      ...record,
      state: head && (() => read(record.name, head)),
    })),
  };
}

function entriesByStep(
  parts: ReadonlyMap<number, Part>,
  coders: readonly ClassCoder[],
): Map<string, Entry[][]> {
  const steps = new Map<string, Entry[][]>();
  const decoders = new Map<number, Decoder>();
  for (const [partId, part] of parts) {
    const from = new Decoder(part.data, coders, (back) => decoders.get(partId - back)!);
    decoders.set(partId, from);
    const lists = part.stores.map(
      ([name, store]) => ((steps.get(name) ?? steps.set(name, []).get(name)!)[store] ??= []),
    );
    readIndex(part, (store, change, id, start, split, end) =>
      lists[store]!.push({ id, change, from, start, split, end }),
    );
  }
  return steps;
}

/** It uses the entries up, so that they are freed as the state grows. */
function* piecesOf(entries: Entry[]): Iterable<StoredPiece> {
  // The sort is stable, so each piece's entries stay in the order of writing.
  entries.sort((a, b) => a.id - b.id).reverse();
  let fragments: Entry[] = [];
  for (let entry; (entry = entries.pop());) {
    if (entry.change === Change.adds) fragments.push(entry);
    else fragments = entry.change === Change.replaces ? [entry] : [];
    if (fragments.length > 0 && entries.at(-1)?.id !== entry.id) yield { id: entry.id, fragments };
  }
}
