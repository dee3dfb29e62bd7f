import type { ClassCoder } from '../model/coder';
import { StepError } from '../model/step-error';
import type { StateReader } from '../pipeline/checkpoints/checkpoint';
import type { Snapshotter } from '../pipeline/checkpoints/snapshotter';
import { Encoder } from '../state/bytes/encoder';
import type { FragmentSink } from '../state/pieces/fragments';
import { beginRecord, cut, RECORD_BYTES, TOPIC_FORMAT } from './format';
import type { StateRecord, StoredStep } from './stored-steps';

/** About what a record costs besides its value. */
const RECORD_OVERHEAD = 64;

/** Turns the changes to one step's state into records. */
export class Changelog {
  /** The head's, and then each store's. */
  private readonly stores: StoreLog[];
  private lastHead: Uint8Array | undefined;

  constructor(
    readonly name: string,
    readonly snapshotter: Snapshotter,
    private readonly coders: readonly ClassCoder[],
  ) {
    this.stores = Array.from(
      { length: snapshotter.journals.length + 1 },
      (_, store) => new StoreLog(name, store),
    );
  }

  get recordCount(): number {
    const pieces = this.snapshotter.journals.reduce((sum, { size }) => sum + size, 1);
    return this.stores.reduce((sum, { extraRecords }) => sum + extraRecords, pieces);
  }

  load(stored: StoredStep, read: StateReader, mayDiscard: boolean): void {
    try {
      this.snapshotter.load(read, mayDiscard);
    } catch (cause) {
      throw new StepError(this.name, cause);
    }
    for (const [store, pieces] of stored)
      for (const [id, parts] of pieces) this.stores[store]!.note(id, parts, false);
  }

  takeChanges(records: StateRecord[], isFull: boolean): void {
    try {
      if (isFull) this.lastHead = undefined;
      this.takeHead(records);
      this.snapshotter.journals.forEach((journal, index) => {
        journal.begin(this.sinkFor(this.stores[index + 1]!, records), isFull);
        while (journal.writeNext());
      });
    } catch (cause) {
      throw new StepError(this.name, cause);
    }
  }

  private takeHead(records: StateRecord[]): void {
    const { snapshotter } = this;
    const head = beginRecord(this.coders);
    head.values(
      snapshotter.kind,
      snapshotter.settings,
      snapshotter.step.out.watermark,
      snapshotter.meaning,
      snapshotter.saveHead(),
    );
    if (this.lastHead && Buffer.compare(this.lastHead, head.finish()) === 0) return;
    this.stores[0]!.put(records, 0, cut((this.lastHead = head.finish())), false);
  }

  private sinkFor(log: StoreLog, records: StateRecord[]): FragmentSink {
    // One buffer for all the records: a piece is mostly far smaller than an encoder.
    const [fragment, out] = [new Encoder(this.coders), new Encoder()];
    return {
      maxItemBytes: RECORD_BYTES / 2,
      begin: () => ((fragment.length = 0), fragment),
      put(id, isFirst, _start, split) {
        const start = out.length;
        if (isFirst) out.byte(TOPIC_FORMAT);
        out.count(split);
        out.count(fragment.length - split);
        out.append(fragment.finish());
        log.put(records, id, cut(out.finish().subarray(start)), !isFirst);
      },
      remove: (id) => log.put(records, id, [], false),
      isScattered: (id, liveBytes) => log.bytesOf(id) > 2 * (liveBytes + RECORD_OVERHEAD),
      fail(error) {
        throw error;
      },
    };
  }
}

/** Numbers the records of one store's pieces. */
class StoreLog {
  /** Beyond the first of each piece. */
  extraRecords = 0;
  /** For the pieces that take more than one. */
  private readonly spread = new Map<number, { records: number; bytes: number }>();

  constructor(
    private readonly step: string,
    private readonly store: number,
  ) {}

  bytesOf(id: number): number {
    return this.spread.get(id)?.bytes ?? 0;
  }

  /** Unless it `adds` to what is there, tombstones take the place of the records that are left over. */
  put(records: StateRecord[], id: number, parts: readonly Uint8Array[], adds: boolean): void {
    const before = this.spread.get(id)?.records ?? 1;
    const first = adds ? before : 0;
    for (let part = first; part < Math.max(first + parts.length, before); part++)
      records.push({ key: `${this.store}/${id}/${part}/${this.step}`, value: parts[part - first] ?? null });
    this.note(id, parts, adds);
  }

  note(id: number, parts: readonly Uint8Array[], adds: boolean): void {
    this.extraRecords += adds
      ? parts.length
      : Math.max(parts.length, 1) - (this.spread.get(id)?.records ?? 1);
    if (!adds && parts.length <= 1) return void this.spread.delete(id);
    const { records, bytes } = adds
      ? (this.spread.get(id) ?? { records: 1, bytes: 0 })
      : { records: 0, bytes: 0 };
    this.spread.set(id, {
      records: records + parts.length,
      bytes: parts.reduce((sum, { length }) => sum + length + RECORD_OVERHEAD, bytes),
    });
  }
}
