import type { ClassCoder } from '../model/coder';
import type { PaneInfo } from '../model/pane';
import { messageOf } from '../model/step-error';
import type { Windows } from '../model/window';
import { type InputProgress, InputWatermarks } from '../runtime/input-watermarks';
import type { Site } from '../runtime/site';
import type { StateDescription } from '../runtime/state-description';
import { Step } from '../runtime/step';
import { type Stream, UNHEARD } from '../runtime/stream';
import { concat } from './format';
import { partitionOf } from './partitioner';
import { ShuffleBatch, unpack } from './shuffle-batch';
import { isFromKafka } from './task-input';

/** Gives an element's key, and throws if it has none. `undefined` sends every element to every task. */
export type Route = ((value: unknown) => unknown) | undefined;

export interface Placement {
  readonly partition: number;
  readonly partitions: number;
  readonly coders: readonly ClassCoder[];
}

/** What has been heard from one task. */
class Sender implements InputProgress {
  readonly stream = UNHEARD;
  readonly lastTimestamp = -Infinity;
  reached = -Infinity;
  lastWatermark = -Infinity;
  idle = false;
  /** The pieces so far of a batch that is too large for one record. */
  pieces: Uint8Array[] = [];

  hear(watermark: number, idle: boolean): void {
    this.reached = Math.max(this.reached, watermark);
    if (this.reached < Infinity) this.lastWatermark = this.reached;
    this.idle = idle;
  }
}

/**
 * Stands before each keyed step, and brings it the keys that are this task's. Those that are here
 * already go straight on. Its watermark is the least of all the tasks' that are not idle.
 */
export class ShuffleStep extends Step<unknown, unknown> {
  private isDistributed = false;
  private batches: (ShuffleBatch | undefined)[] = [];
  private readonly heard: Sender[];
  private readonly watermarks: InputWatermarks;
  private own = { watermark: -Infinity, idle: false };
  private told = this.own;

  constructor(
    site: Site,
    private readonly route: Route,
    private readonly place: Placement,
  ) {
    super(site);
    this.heard = Array.from({ length: place.partitions }, () => new Sender());
    this.watermarks = new InputWatermarks(this, this.heard, () => this.progress());
  }

  element(value: unknown, timestamp: number, windows: Windows, pane: PaneInfo): void {
    const { partition, partitions } = this.place;
    const target = this.isDistributed ? this.targetOf(value) : partition;
    try {
      if (target === undefined) {
        for (let other = 0; other < partitions; other++)
          if (other !== partition) this.batchFor(other).element(value, timestamp, windows, pane);
      } else if (target !== partition) return this.batchFor(target).element(value, timestamp, windows, pane);
    } catch (error) {
      return this.fail(
        messageOf(error).replace('its state holds', 'an element that goes to another task holds'),
        { element: value },
      );
    }
    this.emitted++;
    this.next.element(value, timestamp, windows, pane);
  }

  override watermark(timestamp: number, idle: boolean): void {
    if (!this.isDistributed) return this.out.advance(timestamp, idle);
    this.own = { watermark: timestamp, idle };
  }

  /** A step before may end, as a join does, but what the other tasks send must still come through. */
  override complete(): void {
    if (this.isDistributed) this.watermark(Infinity, false);
    else super.complete();
  }

  /** What is to be sent, by partition. A watermark follows the elements that came before it. */
  takeBatches(): (Uint8Array | undefined)[] {
    const { own, told } = this;
    if (own.watermark !== told.watermark || own.idle !== told.idle) {
      for (let other = 0; other < this.place.partitions; other++)
        this.batchFor(other).watermark(own.watermark, own.idle);
    }
    const { batches } = this;
    this.told = own;
    this.batches = [];
    return Array.from(batches, (batch) => batch?.finish());
  }

  receive(sender: number, piece: Uint8Array, isLast: boolean): void {
    const heard = this.heard[sender]!;
    heard.pieces.push(piece);
    if (!isLast) return;
    unpack(concat(heard.pieces.splice(0)), this.place.coders, {
      element: (value, timestamp, windows, pane) => {
        this.emitted++;
        this.next.element(value, timestamp, windows, pane);
      },
      watermark: (timestamp, idle) => {
        heard.hear(timestamp, idle);
        this.progress();
      },
    });
  }

  override describeState(): StateDescription {
    const { heard } = this;
    return {
      kind: 'shuffle',
      save: () => ({ heard: heard.map(({ reached, idle, pieces }) => [reached, idle, pieces]) }),
      load: (head) =>
        (head.heard as [number, boolean, Uint8Array[]][]).forEach(([watermark, idle, pieces], sender) =>
          Object.assign(heard[sender]!, { pieces }).hear(watermark, idle),
        ),
      inspect: () => {
        const sender = heard.findIndex(({ reached, idle }) => !idle && reached <= this.out.watermark);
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
    this.out.advance(this.watermarks.combine(), this.watermarks.idle);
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
