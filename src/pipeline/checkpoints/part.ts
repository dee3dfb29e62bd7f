// A checkpoint of format 2 is a chain of parts, each an entry of the store. They hold fragments of pieces, of which
// later ones replace or add to earlier. The last part has the manifest, which names all the others.
import { Decoder } from '../../state/bytes/decoder';
import { Encoder } from '../../state/bytes/encoder';
import type { StepRecord } from './checkpoint';
import { seal } from './envelope';

/** What an entry of the index does to its piece. */
export const Change = { replaces: 0, adds: 1, removes: 2 } as const;
const CHANGES = 3;

/** A step's name, and the number of one of its stores. */
export type StoreName = readonly [step: string, store: number];

export interface PartLink {
  readonly id: number;
  readonly checksum: number;
}

export interface Manifest {
  /** The earlier parts that it needs, oldest first. */
  readonly parts: readonly PartLink[];
  /** How many checkpoints have gone into the chain. */
  readonly length: number;
  /** Set once the store has been seen to drop entries by itself. */
  readonly isForgetful: boolean;
  readonly drained: boolean;
  /** The state of each is its head. */
  readonly steps: readonly StepRecord<Uint8Array>[];
}

export interface Part {
  readonly data: Uint8Array;
  readonly index: Uint8Array;
  readonly stores: readonly StoreName[];
  readonly manifest: Manifest | undefined;
}

export function addToIndex(
  index: Encoder,
  store: number,
  change: number,
  id: number,
  fieldBytes: number,
  itemBytes: number,
): void {
  index.count(store * CHANGES + change);
  index.count(id);
  index.count(fieldBytes);
  index.count(itemBytes);
}

/** The fragments lie in the data in the order of the index. */
export function readIndex(
  { index }: Part,
  visit: (store: number, change: number, id: number, start: number, split: number, end: number) => void,
): void {
  const from = new Decoder(index);
  for (let end = 0; !from.isAtEnd;) {
    const [mark, id, start] = [from.count(), from.count(), end];
    const split = start + from.count();
    end = split + from.count();
    visit(Math.floor(mark / CHANGES), mark % CHANGES, id, start, split, end);
  }
}

export function writePart({ data, index, stores, manifest }: Part): ReturnType<typeof seal> {
  const out = new Encoder();
  out.value(stores);
  out.value(manifest !== undefined);
  if (manifest) {
    out.list(manifest.parts, ({ id, checksum }) => out.values(id, checksum));
    out.values(manifest.length, manifest.isForgetful, manifest.drained);
    out.list(manifest.steps, ({ name, kind, settings, meaning, watermark, state }) => {
      out.values(name, kind, settings, meaning, watermark, state !== undefined);
      if (state) out.blob(state);
    });
  }
  out.count(index.length);
  out.count(data.length);
  return seal([out.finish(), index, data]);
}

export function readPart(body: Uint8Array): Part {
  const from = new Decoder(body);
  const stores = from.value<StoreName[]>();
  const manifest = from.value() ? readManifest(from) : undefined;
  const [indexBytes, dataBytes] = [from.count(), from.count()];
  return { stores, manifest, index: from.blob(indexBytes), data: from.blob(dataBytes) };
}

function readManifest(from: Decoder): Manifest {
  return {
    parts: from.list(() => ({ id: from.value(), checksum: from.value() })),
    length: from.value(),
    isForgetful: from.value(),
    drained: from.value(),
    steps: from.list(() => ({
      name: from.value(),
      kind: from.value(),
      settings: from.value(),
      meaning: from.value(),
      watermark: from.value(),
      state: from.value() ? from.blob() : undefined,
    })),
  };
}
