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
import type { Fetched, InboundRecord } from '../client/client';
import { placeOf } from '../records';
import type { ReadSpec } from '../specs';
import { isFinished, Partitions, type PartitionState } from './partitions';
import { Stopwatch } from './stopwatch';

/** Turns fetched records into elements and watermarks. */
export abstract class StampingStep<T> extends Step<never, T> {
  readonly handle = new SourceHandle();
  readonly stopwatch = new Stopwatch(() => this.clock.now());
  readonly partitions: Partitions;

  constructor(
    site: Site,
    readonly spec: ReadSpec<T>,
  ) {
    super(site);
    this.partitions = new Partitions(spec.partitionIdleTimeout, () => spec.settings.policy?.createState());
  }

  element(): void {}

  override get scheduler(): SchedulerLike {
    return this.spec.settings.scheduler ?? super.scheduler;
  }

  override describeState(): StateDescription {
    return { inspect: () => this.inspect() };
  }

  protected override derive(): Stream {
    return fromSource(this.handle, this.spec.settings);
  }

  /** All in one turn, so that between turns the offsets match what has been sent. */
  protected take({ records, ends }: Fetched): void {
    const { partitions } = this;
    const now = this.stopwatch.read();
    let state: PartitionState | undefined;
    let others = Infinity;
    for (const record of records) {
      // Records come in runs from one partition, and the others stand still meanwhile.
      if (record.partition !== state?.partition) {
        state = partitions.all[record.partition]!;
        others = partitions.least(now, state) ?? Infinity;
      }
      if (record.offset < state.offset || isFinished(state)) continue;
      state.offset = Math.min(record.offset + 1, state.end);
      if (record.offset >= state.end) continue;
      state.caughtUp = false;
      state.heardAt = now;
      this.push(record, state);
      if (this.ended) return;
      const watermark = Math.min(others, state.watermark);
      if (watermark > this.out.watermark) this.out.advance(watermark, false);
    }
    for (const { partition, offset } of ends) {
      const reached = partitions.all[partition]!;
      if (offset < reached.offset) continue;
      reached.offset = Math.min(offset, reached.end);
      reached.caughtUp = true;
    }
    this.settle(now);
  }

  private push(record: InboundRecord, state: PartitionState): void {
    const { timestamp: timestampOf, policy, maxDelay, maxAhead } = this.spec.settings;
    let timestamp = START_OF_TIME;
    let value: T;
    try {
      value = this.spec.decode(record);
    } catch (error) {
      return this.reject(error, this.spec.describe(record), timestamp, IN_GLOBAL_WINDOW);
    }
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

  private settle(now: number): void {
    const { partitions } = this;
    const silence = partitions.silence(now);
    if (silence >= (this.spec.settings.idleTimeout ?? Infinity))
      return this.out.advance(partitions.greatest() + silence, true);
    // With all of them idle it is the greatest, so that it doesn't matter which fell silent last.
    this.out.advance(partitions.least(now) ?? partitions.greatest(), this.out.idle);
  }

  private inspect(): Inspection {
    const least = this.partitions.least(this.stopwatch.read());
    const slowest = this.partitions.unfinished.find(({ watermark }) => watermark === least);
    const isToBlame = slowest && !this.handle.paused && slowest.watermark < this.partitions.greatest();
    const heldBy = isToBlame ? `partition ${slowest.partition} of ${this.spec.topic}` : undefined;
    return { liveKeys: 0, timers: 0, heldBy };
  }
}
