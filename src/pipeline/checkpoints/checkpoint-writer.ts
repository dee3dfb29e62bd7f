import type { ClassCoder } from '../../model/coder';
import { StepError } from '../../model/step-error';
import { Encoder } from '../../state/bytes/encoder';
import { WritingPool } from '../../state/bytes/writing-pool';
import type { FragmentSink } from '../../state/pieces/fragments';
import type { PieceJournal } from '../../state/pieces/piece-journal';
import type { Pacing } from './pacing';
import { addToIndex, Change, type Manifest, type PartLink, type StoreName, writePart } from './part';
import type { Snapshotter } from './snapshotter';

export interface SealedPart extends PartLink {
  readonly bytes: Uint8Array;
}

/** Writes the pieces of one checkpoint into parts. The steps work on meanwhile, and may have it write some first. */
export class CheckpointWriter {
  /** Of the parts that are sealed so far. */
  private readonly links: PartLink[] = [];
  private readonly ready: SealedPart[] = [];
  private readonly data: Encoder;
  private readonly index = new Encoder();
  private readonly pool: WritingPool;
  private readonly stores: StoreName[] = [];
  private readonly journals: PieceJournal[] = [];
  private sinceBreath = 0;
  private failure: Error | undefined = undefined;

  constructor(
    firstId: number,
    readonly isFull: boolean,
    private readonly coders: readonly ClassCoder[],
    private readonly pacing: Pacing,
  ) {
    this.data = new Encoder(coders);
    this.pool = new WritingPool(firstId);
  }

  /** As the barrier reaches a step. Gives its head, and begins the snapshots of its pieces. */
  add(name: string, snapshotter: Snapshotter): Uint8Array {
    const head = new Encoder(this.coders);
    head.value(snapshotter.saveHead());
    snapshotter.journals.forEach((journal, store) => {
      journal.begin(
        this.sinkFor(name, this.stores.push([name, store]) - 1, snapshotter.sharesElements),
        this.isFull,
      );
      this.journals.push(journal);
    });
    return head.finish();
  }

  /** Writes all that is left. It gives each part as it is ready, and `undefined` after each pause. */
  async *parts(
    manifestOf: (earlier: readonly PartLink[]) => Manifest,
  ): AsyncIterable<SealedPart | undefined> {
    for (const journal of this.journals) {
      while (this.writeBatch(journal)) {
        const pause = this.pacing.breathe();
        if (pause) yield await pause.then(() => undefined);
        while (this.ready.length > 0) yield this.ready.shift();
      }
    }
    this.seal(manifestOf(this.links));
    yield* this.ready;
  }

  /** Says whether there may be more. */
  private writeBatch(journal: PieceJournal): boolean {
    let hasMore = true;
    while (this.sinceBreath < this.pacing.batchBytes && (hasMore = journal.writeNext()));
    if (this.failure) throw this.failure;
    if (hasMore) this.sinceBreath = 0;
    return hasMore;
  }

  private sinkFor(name: string, store: number, sharesElements: boolean): FragmentSink {
    const { data, index } = this;
    const note = (change: number, id: number, start: number, split: number): void => {
      const before = start + index.length;
      addToIndex(index, store, change, id, split - start, data.length - split);
      this.sinceBreath += data.length + index.length - before;
      if (data.length + index.length >= this.pacing.partBytes) this.seal(undefined);
    };
    return {
      maxItemBytes: this.pacing.batchBytes,
      begin: () => ((data.pool = sharesElements ? this.pool : undefined), data),
      put: (id, isFirst, start, split) => note(isFirst ? Change.replaces : Change.adds, id, start, split),
      remove: (id) => note(Change.removes, id, data.length, data.length),
      fail: (cause) => (this.failure ??= new StepError(name, cause)),
    };
  }

  private seal(manifest: Manifest | undefined): void {
    const { data, index, stores } = this;
    const id = this.pool.part++;
    const { bytes, checksum } = writePart({ data: data.finish(), index: index.finish(), stores, manifest });
    this.links.push({ id, checksum });
    this.ready.push({ id, checksum, bytes });
    data.length = index.length = 0;
  }
}
