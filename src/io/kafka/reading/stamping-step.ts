import type { SchedulerLike } from 'rxjs';
import { START_OF_TIME, toInstant } from '../../../model/instant';
import { NO_FIRING } from '../../../model/pane';
import { messageOf } from '../../../model/step-error';
import { IN_GLOBAL_WINDOW } from '../../../model/window';
import type { Site } from '../../../runtime/site';
import { SourceHandle } from '../../../runtime/source-handle';
import type { Inspection, StateDescription } from '../../../runtime/state-description';
import { Step } from '../../../runtime/step';
import { fromSource, type Stream } from '../../../runtime/stream';
import { askPolicy } from '../../../windowing/watermark-policy';
import type { Fetched, InboundRecord, Partition } from '../client/client';
import { answered, Pending } from '../eventual';
import { asUndecodable, placeOf } from '../records';
import type { ReadSpec } from '../specs';
import type { TopicReader } from './end-checks';
import { isFinished, Partitions, type PartitionState } from './partitions';

class Undecodable {
  constructor(readonly cause: unknown) {}
}

/** With what each of the records holds. */
export interface Decoded extends Fetched {
  readonly values: readonly unknown[];
}

/** Turns fetched records into elements and watermarks, embedded and in a task alike. */
export abstract class StampingStep<T> extends Step<never, T> implements TopicReader {
  readonly handle = new SourceHandle();
  readonly partitions: Partitions;

  constructor(
    site: Site,
    readonly spec: ReadSpec<T>,
  ) {
    super(site);
    const { partitionIdleTimeout, settings } = spec;
    const timeouts = { partitionIdleTimeout, idleTimeout: settings.idleTimeout ?? Infinity };
    this.partitions = new Partitions(timeouts, () => settings.policy?.createState());
  }

  element(): void {}

  override get scheduler(): SchedulerLike {
    return this.spec.settings.scheduler ?? super.scheduler;
  }

  override describeState(): StateDescription {
    return { inspect: () => this.inspect() };
  }

  /** Changes nothing. It gives a Promise only if a format has. */
  decode(fetched: Fetched): Decoded | Promise<Decoded> {
    const waiting: Promise<unknown>[] = [];
    const values: unknown[] = fetched.records.map((record, index) => {
      const { offset, end } = this.partitions.own.get(record.partition)!;
      try {
        const value = record.offset < offset || record.offset >= end ? undefined : this.spec.decode(record);
        if (value instanceof Pending)
          waiting.push(
            value.outcome.then(
              (box) => void (values[index] = box.value),
              (cause: unknown) => (values[index] = new Undecodable(cause)),
            ),
          );
        return value;
      } catch (cause) {
        return new Undecodable(cause);
      }
    });
    const decoded = { ...fetched, values };
    return waiting.length === 0 ? decoded : answered(this.site.name, waiting).then(() => decoded);
  }

  get topic(): string {
    return this.spec.topic;
  }

  get partitionCount(): number {
    return this.partitions.own.size;
  }

  get followsClock(): boolean {
    return !this.spec.untilEnd && this.spec.settings.idleTimeout !== undefined;
  }

  quietPartitions(): Partition[] {
    return this.partitions.quiet().map((partition) => ({ topic: this.spec.topic, partition }));
  }

  onHighWatermarks(highs: ReadonlyMap<number, number>): void {
    this.inTurn(() => {
      this.partitions.confirm(highs, this.clock.now());
      this.settle();
    });
  }

  protected override derive(): Stream {
    return fromSource(this.handle, this.spec.settings);
  }

  /** All in one turn, so that between turns the offsets match what has been sent. */
  protected take({ records, values, ends }: Decoded): void {
    const { partitions } = this;
    let state: PartitionState | undefined;
    let others = Infinity;
    for (let index = 0; index < records.length; index++) {
      const record = records[index]!;
      // Records come in runs from one partition, and the others stand still meanwhile.
      if (record.partition !== state?.partition) {
        state = partitions.own.get(record.partition)!;
        others = partitions.leastOwn(state);
      }
      if (record.offset < state.offset || isFinished(state)) continue;
      state.offset = Math.min(record.offset + 1, state.end);
      if (record.offset >= state.end) continue;
      state.silence = 0;
      this.push(record, values[index] as T | Undecodable, state);
      if (this.ended) return;
      const watermark = Math.min(others, state.watermark);
      if (watermark > this.out.watermark) this.sendWatermark(watermark, false);
    }
    for (const { partition, offset } of ends) {
      const reached = partitions.own.get(partition)!;
      if (offset > reached.offset) reached.offset = Math.min(offset, reached.end);
    }
    this.settle();
  }

  protected settle(): void {
    this.sendWatermark(this.partitions.watermark, this.partitions.isIdle);
  }

  protected sendWatermark(watermark: number, idle: boolean): void {
    this.out.advance(watermark, idle);
  }

  private push(record: InboundRecord, value: T | Undecodable, state: PartitionState): void {
    const { timestamp: timestampOf, policy, maxDelay, maxAhead } = this.spec.settings;
    let timestamp = START_OF_TIME;
    if (value instanceof Undecodable)
      return this.reject(value.cause, asUndecodable(record), timestamp, IN_GLOBAL_WINDOW);
    try {
      timestamp = toInstant('the timestamp', timestampOf ? timestampOf(value) : record.timestamp);
      if (maxAhead !== undefined && timestamp > this.now() + maxAhead)
        return this.drop('future', value, timestamp, IN_GLOBAL_WINDOW);
      const watermark = policy
        ? askPolicy(policy, state.policyState, value, timestamp)
        : timestamp - maxDelay;
      if (watermark > state.watermark) state.watermark = watermark;
    } catch (cause) {
      const error = new Error(`${placeOf(record)}: ${messageOf(cause)}`, { cause });
      return this.reject(error, value, timestamp, IN_GLOBAL_WINDOW);
    }
    if (this.out.idle) this.out.advance(-Infinity, false);
    this.emitted++;
    this.next.element(value, timestamp, IN_GLOBAL_WINDOW, NO_FIRING);
  }

  private inspect(): Inspection {
    const slowest = this.handle.paused ? undefined : this.partitions.slowest;
    return {
      liveKeys: 0,
      timers: 0,
      heldBy: slowest && `partition ${slowest.partition} of ${this.spec.topic}`,
    };
  }
}
