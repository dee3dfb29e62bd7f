import type { ClassCoder } from '../../model/coder';
import type { PieceJournal } from '../../state/pieces/piece-journal';
import { CheckpointWriter } from './checkpoint-writer';
import { findLatest, type Found } from './find-latest';
import type { Pacing } from './pacing';
import type { Manifest, PartLink } from './part';
import type { OpenCheckpointStore } from './store';

export interface CheckpointInfo {
  /** Ids rise, though not always by one. */
  readonly id: number;
  /** What was written for it, which for most is only what has changed. */
  readonly bytes: number;
}

/** A chain may take this much of a full checkpoint. With the full one that follows it, that is within three. */
const MAX_GROWTH = 1.75;
/** Each checkpoint in a chain is one more read, which a remote store makes dear. */
const MAX_CHAIN = 100;

/** Knows the chain that the store holds, adds to it, and begins a new one when too much of it is stale. */
export class CompletedCheckpoints {
  nextId = 1;
  /** Set when the last checkpoint can't be built on. */
  needsFull = true;
  /** Set when the store has just dropped a part of the last checkpoint, so that another is due at once. */
  isBroken = false;
  private chain = { parts: [] as readonly PartLink[], bytes: 0, length: 0 };
  /** The store's other entries. They stay until the next checkpoint is written, in case the last is torn. */
  private spare: number[] = [];
  private isForgetful = false;

  constructor(
    readonly store: OpenCheckpointStore,
    private readonly coders: readonly ClassCoder[],
    private readonly pacing: Pacing,
  ) {}

  async latest(): Promise<Found | undefined> {
    const ids = await this.store.list();
    this.nextId = ids.reduce((a, b) => Math.max(a, b), 0) + 1;
    const found = await findLatest(this.store, ids, this.coders);
    this.spare = ids;
    if (!found) return undefined;
    const { parts, bytes, manifest } = found;
    this.chain = { parts, bytes, length: manifest?.length ?? 1 };
    this.review(ids);
    this.needsFull = !manifest;
    this.isForgetful = manifest?.isForgetful ?? false;
    return found;
  }

  begin(journals: readonly PieceJournal[]): CheckpointWriter {
    const { chain, pacing, isForgetful } = this;
    const sum = (figure: 'liveBytes' | 'staleBytes'): number =>
      journals.reduce((total, journal) => total + journal[figure], 0);
    const grown = chain.bytes + (chain.length + 1) * pacing.overheadBytes + sum('staleBytes');
    const isFull =
      this.needsFull || isForgetful || chain.length >= MAX_CHAIN || grown > MAX_GROWTH * sum('liveBytes');
    return new CheckpointWriter(
      this.nextId,
      isFull,
      this.coders,
      isForgetful ? { ...pacing, partBytes: Infinity } : pacing,
    );
  }

  /** The checkpoint before stays whole. `checkRunning` throws if the rest is not to be written. */
  async add(
    writer: CheckpointWriter,
    contents: Pick<Manifest, 'drained' | 'steps'>,
    checkRunning: () => void,
  ): Promise<CheckpointInfo> {
    const base = writer.isFull ? { parts: [], bytes: 0, length: 0 } : this.chain;
    const length = base.length + 1;
    const { isForgetful } = this;
    const parts = [...base.parts];
    let bytes = 0;
    for (const id of this.spare.splice(0)) await this.store.remove(id);
    let writing: Promise<void> | undefined;
    try {
      for await (const part of writer.parts((own) => ({
        ...contents,
        parts: [...base.parts, ...own],
        length,
        isForgetful,
      }))) {
        checkRunning();
        if (!part) continue;
        // One write at a time, while the next part is made.
        await writing;
        (writing = this.store.write(part.id, part.bytes)).catch(() => {});
        parts.push({ id: part.id, checksum: part.checksum });
        bytes += part.bytes.length;
      }
    } finally {
      await writing;
    }
    const { id } = parts.at(-1)!;
    this.nextId = id + 1;
    this.chain = { parts, bytes: base.bytes + bytes, length };
    this.review(await this.store.list());
    return { id, bytes };
  }

  private review(ids: readonly number[]): void {
    const [held, needed] = [new Set(ids), new Set(this.chain.parts.map(({ id }) => id))];
    this.spare = ids.filter((id) => !needed.has(id));
    this.needsFull = false;
    // The newest may be missing only because the store's listing lags.
    this.isBroken = this.chain.parts.slice(0, -1).some(({ id }) => !held.has(id));
    if (!this.isBroken) return;
    this.isForgetful = true;
    console.warn(
      'rxbeam: the checkpoint store has dropped an entry by itself, so from now on each checkpoint is written whole, as one. Have it keep every entry until remove is called.',
    );
  }
}
