import type { ClassCoder } from '../../model/coder';
import { checkpointOf } from './chain';
import type { Checkpoint } from './checkpoint';
import { unseal, type Unsealed } from './envelope';
import { readFormat1 } from './format-1/migrate-state';
import { type Manifest, type Part, type PartLink, readPart } from './part';
import type { OpenCheckpointStore } from './store';

export interface Found {
  readonly id: number;
  readonly checkpoint: Checkpoint;
  /** All the entries that it is made of. */
  readonly parts: readonly PartLink[];
  readonly bytes: number;
  /** Format 1 has none. */
  readonly manifest: Manifest | undefined;
}

/** Reads the newest whole checkpoint among these entries. Throws if there are some, and none is whole. */
export async function findLatest(
  store: OpenCheckpointStore,
  ids: readonly number[],
  coders: readonly ClassCoder[],
): Promise<Found | undefined> {
  const entries = new Map<number, Unsealed | string>();
  const entryAt = async (id: number): Promise<Unsealed | string> => {
    if (!entries.has(id)) entries.set(id, ids.includes(id) ? unseal(await store.read(id)) : 'it is missing');
    return entries.get(id)!;
  };
  const faults = new Set<string>();
  for (const id of [...ids].sort((a, b) => b - a)) {
    const found = await readCheckpoint(id, entryAt, coders);
    entries.delete(id);
    if (typeof found === 'string') faults.add(found);
    if (typeof found !== 'object') continue;
    if (faults.size > 0)
      console.warn(
        `rxbeam: ${[...faults].join('; ')}. Going on from checkpoint ${id}, so later output may be repeated.`,
      );
    return found;
  }
  if (faults.size === 0) return undefined;
  throw new Error(
    `${[...faults].join('; ')}, and there is none before. Put back a copy, or empty the store to start anew`,
  );
}

/** Says what is wrong with it, or gives `undefined` for a part that is not the last of a checkpoint. */
async function readCheckpoint(
  id: number,
  entryAt: (id: number) => Promise<Unsealed | string>,
  coders: readonly ClassCoder[],
): Promise<Found | string | undefined> {
  const damage = (entry: number, fault: string): string => `checkpoint ${entry} is damaged: ${fault}`;
  const last = await entryAt(id);
  if (typeof last === 'string') return damage(id, last);
  const own = { id, checksum: last.checksum };
  if (last.version === 1)
    return {
      id,
      checkpoint: readFormat1(last.body, coders),
      parts: [own],
      bytes: last.body.length,
      manifest: undefined,
    };
  const { manifest } = readPart(last.body);
  if (!manifest) return undefined;
  const links = [...manifest.parts, own];
  const parts = new Map<number, Part>();
  let bytes = 0;
  for (const link of links) {
    const entry = await entryAt(link.id);
    if (typeof entry === 'string') return damage(link.id, entry);
    if (entry.checksum !== link.checksum) return damage(link.id, 'it is from another run');
    parts.set(link.id, readPart(entry.body));
    bytes += entry.body.length;
  }
  return { id, checkpoint: checkpointOf(parts, coders), parts: links, bytes, manifest };
}
