import type { ClassCoder } from '../model/coder';
import type { Control, Dropped } from '../model/message';
import { NO_FIRING, type PaneInfo } from '../model/pane';
import { messageOf, StepError } from '../model/step-error';
import type { Windows } from '../model/window';
import { burstChange, BurstMarks } from '../runtime/burst';
import type { Site } from '../runtime/site';
import type { StateDescription } from '../runtime/state-description';
import { Step } from '../runtime/step';
import type { Stream } from '../runtime/stream';
import { concat } from './format';
import { partitionOf } from './partitioner';
import type { PreCombiner } from './pre-combiner';
import { ShuffleBatch, unpack } from './shuffle-batch';
import { isFromKafka } from './task-input';

/** Gives an element's key, and throws if it has none. `undefined` sends every element to every task. */
export type Route = ((value: unknown) => unknown) | undefined;

export interface Placement {
  readonly partition: number;
  readonly partitions: number;
  readonly coders: readonly ClassCoder[];
}

/** A task that is idle says so this often, and is believed for a few times as long. So its word dies with it. */
const RENEW_MILLIS = 1000;
const LEASE_MILLIS = 3000;

/** What has been heard from one task. */
interface Sender {
  reached: number;
  idleUntil: number;
  /** The pieces so far of a batch that is too large for one record. */
  pieces: Uint8Array[];
}

/**
 * Stands before each keyed step, and brings it the keys that are this task's. Those that are here already go
 * straight on. Its watermark is the least of all the tasks', so one that is dead, slow or restoring holds it.
 */
export class ShuffleStep extends Step<unknown, unknown> {
  preCombiner: PreCombiner | undefined = undefined;
  /** Set once the shuffle topic has been read to its end. Before that, what it hears may be old. */
  isCurrent = false;
  /** Set before a lookup table. Its inputs give no watermark until they have read their backlog, which is one burst. */
  awaitsLoad = false;
  private readonly load = new BurstMarks((mark) => this.next.other(mark));
  private isDistributed = false;
  private batches: (ShuffleBatch | undefined)[] = [];
  private readonly heard: Sender[];
  private readonly lease = this.createAlarm(() => this.progress());
  private own = { watermark: -Infinity, idle: false };
  /** Nothing at first, so that an earlier run's idleness is taken back. */
  private told: { watermark: number; idle: boolean; at: number } | undefined = undefined;

  constructor(
    site: Site,
    private readonly route: Route,
    private readonly place: Placement,
  ) {
    super(site);
    this.heard = Array.from({ length: place.partitions }, () => ({
      reached: -Infinity,
      idleUntil: -Infinity,
      pieces: [],
    }));
  }

  element(value: unknown, timestamp: number, windows: Windows, pane: PaneInfo): void {
    this.markLoad();
    const { partition, partitions } = this.place;
    const target = this.isDistributed ? this.targetOf(value) : partition;
    try {
      if (target === undefined) {
        for (let other = 0; other < partitions; other++)
          if (other !== partition) this.batchFor(other).element(value, timestamp, windows, pane);
      } else if (target !== partition) {
        const watermark = Math.max(this.own.watermark, this.out.watermark);
        if (this.preCombiner?.add(value, timestamp, windows, watermark, target)) return;
        return this.batchFor(target).element(value, timestamp, windows, pane);
      }
    } catch (error) {
      return error instanceof StepError
        ? this.error(error)
        : this.fail(asTravelling(error), { element: value });
    }
    this.emitted++;
    this.next.element(value, timestamp, windows, pane);
  }

  override watermark(timestamp: number, idle: boolean): void {
    if (!this.isDistributed) return this.out.advance(timestamp, idle);
    this.own = { watermark: timestamp, idle };
  }

  override other(message: Dropped | Control): void {
    this.markLoad();
    if (!this.load.isOpen || burstChange(message) === 0) super.other(message);
  }

  /** A step before may end, as a join does, but what the other tasks send must still come through. */
  override complete(): void {
    if (this.isDistributed) this.watermark(Infinity, false);
    else super.complete();
  }

  /** What is to be sent, by partition. A watermark follows the elements that came before it. */
  takeBatches(): (Uint8Array | undefined)[] {
    const { own, told } = this;
    const now = this.clock.now();
    try {
      this.preCombiner?.flush((partial, windows, target) => this.batchFor(target).partial(partial, windows));
    } catch (error) {
      throw new StepError(this.site.name, asTravelling(error));
    }
    if (
      own.watermark !== told?.watermark ||
      own.idle !== told.idle ||
      (own.idle && now >= told.at + RENEW_MILLIS)
    ) {
      for (let other = 0; other < this.place.partitions; other++)
        this.batchFor(other).watermark(own.watermark, own.idle);
      this.told = { ...own, at: now };
    }
    const { batches } = this;
    this.batches = [];
    return Array.from(batches, (batch) => batch?.finish());
  }

  receive(sender: number, piece: Uint8Array, isLast: boolean): void {
    const heard = this.heard[sender]!;
    heard.pieces.push(piece);
    if (!isLast) return;
    this.markLoad();
    unpack(concat(heard.pieces.splice(0)), this.place.coders, {
      element: (value, timestamp, windows, pane) => {
        this.emitted++;
        this.next.element(value, timestamp, windows, pane);
      },
      partial: (partial, windows) => {
        if (!this.preCombiner)
          throw new Error('it has been sent partial results, and is not before a combine');
        this.emitted += partial.count;
        this.next.element(this.preCombiner.elementOf(partial), partial.timestamp, windows, NO_FIRING);
      },
      watermark: (timestamp, idle) => {
        heard.reached = Math.max(heard.reached, timestamp);
        heard.idleUntil = idle && this.isCurrent ? this.clock.now() + LEASE_MILLIS : -Infinity;
        this.progress();
      },
    });
  }

  override describeState(): StateDescription {
    const { heard } = this;
    return {
      kind: 'shuffle',
      save: () => ({ heard: heard.map(({ reached, pieces }) => [reached, pieces]) }),
      load: (head) =>
        (head.heard as [number, Uint8Array[]][]).forEach(([reached, pieces], sender) =>
          Object.assign(heard[sender]!, { reached, pieces }),
        ),
      inspect: () => {
        const sender = heard.findIndex(({ reached }) => reached <= this.out.watermark);
        const isHeld = this.isDistributed && sender >= 0;
        return { liveKeys: 0, timers: 0, heldBy: isHeld ? `the task of partition ${sender}` : undefined };
      },
    };
  }

  protected override derive(stream: Stream): Stream {
    this.isDistributed = isFromKafka(stream);
    return stream;
  }

  private progress(): void {
    const now = this.clock.now();
    let [watermark, idleUntil] = [Infinity, Infinity];
    for (const sender of this.heard) {
      watermark = Math.min(watermark, sender.reached);
      if (sender.reached < Infinity) idleUntil = Math.min(idleUntil, sender.idleUntil);
    }
    const isIdle = watermark < Infinity && idleUntil > now;
    this.lease.set(isIdle ? idleUntil : Infinity);
    this.markLoad(watermark);
    this.out.advance(watermark, isIdle);
  }

  private markLoad(watermark = this.out.watermark): void {
    if (this.awaitsLoad) this.load.set(watermark === -Infinity);
  }

  private targetOf(value: unknown): number | undefined {
    try {
      return this.route && partitionOf(this.route(value), this.place.partitions);
    } catch {
      // It stays, and the step after says what is wrong with it.
      return this.place.partition;
    }
  }

  private batchFor(partition: number): ShuffleBatch {
    return (this.batches[partition] ??= new ShuffleBatch(this.place.coders));
  }
}

function asTravelling(error: unknown): string {
  return messageOf(error).replace('its state holds', 'an element that goes to another task holds');
}
