import type { PaneInfo } from '../../model/pane';
import { listWindows, type Windows } from '../../model/window';
import type { Decoder } from '../bytes/decoder';
import type { Encoder } from '../bytes/encoder';
import { ChurnMap } from '../collections/churn-map';
import { SortedList } from '../collections/sorted-list';
import type { Journal, PieceObject, PieceStore } from '../pieces/journal';

export interface WaitingElement {
  readonly key: unknown;
  readonly value: unknown;
  readonly timestamp: number;
  readonly windows: Windows;
  readonly pane: PaneInfo;
}

interface Tally {
  readonly key: unknown;
  count: number;
}

export interface Place extends Omit<WaitingElement, 'key' | 'timestamp'>, PieceObject {
  readonly start: number;
  readonly tally: Tally;
}

/** Keyed elements that wait for a watermark, earliest first, and equal ones in the order of arrival. */
export class WaitingElements implements PieceStore<Place> {
  size = 0;
  private journal: Journal<Place> | undefined = undefined;
  private readonly queue = new SortedList<Place>();
  private readonly tallies = new ChurnMap<unknown, Tally>();

  /** The earliest timestamp, or `Infinity`. */
  get oldest(): number {
    return this.queue.first?.start ?? Infinity;
  }

  keys(): IterableIterator<unknown> {
    return this.tallies.keys();
  }

  add({ key, value, timestamp, windows, pane }: WaitingElement): Place {
    const tally = this.tallies.get(key) ?? this.tallies.add(key, (kept) => ({ key: kept, count: 0 }));
    tally.count++;
    this.size++;
    const place = { start: timestamp, tally, value, windows, pane, journalRow: 0 };
    this.queue.insert(place);
    this.journal?.touch(place);
    return place;
  }

  /** Removes the oldest element, if it is older than `time`. */
  takeBefore(time: number): WaitingElement | undefined {
    const place = this.queue.first;
    if (!place || place.start >= time) return undefined;
    this.queue.remove(place);
    this.journal?.drop(place);
    this.size--;
    if (--place.tally.count === 0) this.tallies.delete(place.tally.key);
    return describe(place);
  }

  watch(journal: Journal<Place>): void {
    this.journal = journal;
  }

  save(out: Encoder, { tally, value, start, windows, pane }: Place): void {
    out.values(tally.key, value, start, listWindows(windows), pane);
  }

  load(from: Decoder): Place {
    return this.add({
      key: from.value(),
      value: from.value(),
      timestamp: from.value(),
      windows: from.value(),
      pane: from.value(),
    });
  }
}

function describe({ tally, value, start, windows, pane }: Place): WaitingElement {
  return { key: tally.key, value, timestamp: start, windows, pane };
}
