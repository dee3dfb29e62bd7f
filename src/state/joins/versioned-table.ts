import type { Decoder } from '../bytes/decoder';
import type { Encoder } from '../bytes/encoder';
import { ChurnMap } from '../collections/churn-map';
import { SortedList } from '../collections/sorted-list';
import { TimeHeap } from '../collections/time-heap';
import type { Journal, PieceObject, PieceStore } from '../pieces/journal';

/** What a key's value is from `timestamp` on. `undefined` is a delete. */
export interface TableRow {
  readonly key: unknown;
  readonly value: unknown;
  readonly timestamp: number;
}

interface History {
  readonly key: unknown;
  readonly versions: SortedList<Version>;
}

export interface Version extends PieceObject {
  readonly start: number;
  readonly history: History;
  value: unknown;
}

/** A table that can be read as it was at any time that has not been forgotten. */
export class VersionedTable implements PieceStore<Version> {
  private journal: Journal<Version> | undefined = undefined;
  private readonly histories = new ChurnMap<unknown, History>();
  /** The versions that have yet to displace the one before them. */
  private readonly recent = new TimeHeap<Version>();

  get keyCount(): number {
    return this.histories.size;
  }

  get recentCount(): number {
    return this.recent.size;
  }

  /** `forgetBefore` has nothing to do until it is given a later time than this. */
  get oldestRecent(): number {
    return this.recent.earliest;
  }

  has(key: unknown): boolean {
    return this.histories.has(key);
  }

  /** Of rows with one key and timestamp, the last to be put wins. */
  put({ key, value, timestamp }: TableRow): Version {
    const history =
      this.histories.get(key) ??
      this.histories.add(key, (kept) => ({ key: kept, versions: new SortedList() }));
    const latest = history.versions.before(timestamp + 1);
    const version =
      latest?.start === timestamp ? latest : { start: timestamp, history, value, journalRow: 0 };
    this.journal?.touch(version);
    version.value = value;
    if (version === latest) return version;
    history.versions.insert(version);
    this.recent.add(timestamp, version);
    return version;
  }

  valueAt(key: unknown, timestamp: number): unknown {
    return this.histories.get(key)?.versions.before(timestamp + 1)?.value;
  }

  /** Frees what can't be seen from `time` on. Nothing earlier may be put or read afterwards. */
  forgetBefore(time: number): void {
    for (let entry; (entry = this.recent.due(time - 1));) {
      this.recent.remove(entry);
      const version = entry.owner;
      const { key, versions } = version.history;
      // Versions come up in the order of time, so at most one is left before this one.
      if (versions.first !== version) this.remove(versions.first!);
      if (version.value === undefined) this.remove(version);
      if (!versions.first) this.histories.delete(key);
    }
  }

  watch(journal: Journal<Version>): void {
    this.journal = journal;
  }

  save(out: Encoder, { history, value, start }: Version): void {
    out.values(history.key, value, start);
  }

  load(from: Decoder): Version {
    return this.put({ key: from.value(), value: from.value(), timestamp: from.value() });
  }

  private remove(version: Version): void {
    version.history.versions.remove(version);
    this.journal?.drop(version);
  }
}
