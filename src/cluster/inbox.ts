import type { Fetched, Position } from '../io/kafka/client/client';
import { type Feed, offsetAfter } from './feeds';
import type { Task } from './task';

const FULL = 10_000;
/** To stop fetching throws away what the client has fetched ahead, so a shorter delay is only waited out. */
const PATIENCE_MILLIS = 1000;

class InputFeed implements Feed {
  /** That of the next record that the task is to take in. */
  taken: number;

  constructor(
    readonly topic: string,
    readonly partition: number,
    public offset: number,
    private readonly add: (feed: InputFeed, fetched: Fetched) => void,
  ) {
    this.taken = offset;
  }

  accept(fetched: Fetched): void {
    this.offset = offsetAfter(fetched);
    this.add(this, fetched);
  }
}

/** Holds what has been fetched for a task until it can take that in, so that a slow task delays no other. */
export class Inbox {
  /** Cleared by whoever stores the positions. */
  hasMoved = true;
  readonly all: InputFeed[];
  private readonly waiting: { feed: InputFeed; fetched: Fetched; take?: (() => void) | 'decoding' }[] = [];
  private size = 0;
  private fullSince = Infinity;

  /** `onDecoded` is called when an asynchronous format has finished. */
  constructor(
    private readonly task: Task,
    starts: readonly Position[],
    private readonly onDecoded: () => void,
  ) {
    const add = (feed: InputFeed, fetched: Fetched): void => {
      this.waiting.push({ feed, fetched });
      this.size += fetched.records.length;
    };
    this.all = starts.map(({ topic, partition, offset }) => new InputFeed(topic, partition, offset, add));
  }

  get positions(): Position[] {
    return this.all.map(({ topic, partition, taken }) => ({ topic, partition, offset: taken }));
  }

  get feeds(): readonly Feed[] {
    return this.isSetAside ? [] : this.all;
  }

  /** Whether nothing should be fetched for a moment. */
  get wantsDelay(): boolean {
    return this.size >= FULL && !this.isSetAside;
  }

  /** Gives the task what it can take now. */
  drain(isReady: () => boolean): void {
    for (let next; (next = this.waiting[0]) && next.take !== 'decoding' && isReady();) {
      const entry = next;
      const take = next.take ?? this.task.prepare(entry.feed.topic, entry.fetched);
      if (typeof take !== 'function') {
        entry.take = 'decoding';
        void take
          .catch((error: unknown) => () => {
            throw error;
          })
          .then((prepared) => ((entry.take = prepared), this.onDecoded()));
        break;
      }
      this.waiting.shift();
      this.size -= entry.fetched.records.length;
      this.hasMoved ||= offsetAfter(entry.fetched) > entry.feed.taken;
      entry.feed.taken = offsetAfter(entry.fetched);
      take();
    }
    if (this.size >= FULL) this.fullSince = Math.min(this.fullSince, performance.now());
    else if (!this.isSetAside || this.size <= FULL / 2) this.fullSince = Infinity;
  }

  private get isSetAside(): boolean {
    return performance.now() - this.fullSince > PATIENCE_MILLIS;
  }
}
