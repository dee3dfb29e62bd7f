import { NEVER } from 'rxjs';
import type { InboundRecord } from '../io/kafka/client/client';
import type { ReadSpec } from '../io/kafka/specs';
import { END_OF_TIME } from '../model/instant';
import { IN_GLOBAL_WINDOW } from '../model/window';
import type { Site } from '../runtime/site';
import type { SourceHandle } from '../runtime/source-handle';
import { SourceStep } from '../runtime/source-step';
import type { Stream } from '../runtime/stream';

const kafkaHandles = /* @__PURE__ */ new WeakSet<SourceHandle>();

/** Whether each task has only its share of the stream. Any other stream, each task has whole. */
export function isFromKafka({ sources }: Stream): boolean {
  return sources.some((source) => kafkaHandles.has(source));
}

/** An idle watermark that follows the clock costs a transaction each time that it moves. */
const IDLE_STEP_MILLIS = 1000;

/** A task's partition of a topic. */
export class TaskInput<T> extends SourceStep<T> {
  /** For a bounded read: the offset at which it stops. It is kept with the state. */
  override position: number | undefined = undefined;
  private readonly inHand: { timestamp: number };
  private isCaughtUp = false;
  private heardAt = 0;
  private watermarkThen = -Infinity;
  private movedAt = -Infinity;

  constructor(
    site: Site,
    readonly spec: ReadSpec<T>,
    inHand = { timestamp: 0 },
  ) {
    super(site, NEVER, {
      ...spec.settings,
      timestamp: spec.settings.timestamp ?? (() => inHand.timestamp),
      idleTimeout: undefined,
      replayable: false,
    });
    this.inHand = inHand;
    kafkaHandles.add(this.handle);
  }

  begin(offset: number, end: number): void {
    if (this.spec.untilEnd) this.position ??= end;
    this.heardAt = this.clock.now();
    this.watermarkThen = this.out.watermark;
    this.endIfAt(offset);
  }

  receive(records: readonly InboundRecord[]): void {
    if (this.out.idle) this.out.advance(-Infinity, false);
    for (const record of records) {
      if (this.ended || record.offset >= (this.position ?? Infinity)) break;
      let value: T;
      try {
        value = this.spec.decode(record);
      } catch (error) {
        this.reject(error, this.spec.describe(record), Math.max(record.timestamp, 0), IN_GLOBAL_WINDOW);
        continue;
      }
      this.inHand.timestamp = record.timestamp;
      this.handle.overrun = 0;
      this.push(value);
    }
    [this.isCaughtUp, this.heardAt, this.watermarkThen] = [false, this.clock.now(), this.out.watermark];
    this.endIfAt(records.at(-1)!.offset + 1);
  }

  reachEnd(offset: number): void {
    this.isCaughtUp = true;
    this.endIfAt(offset);
  }

  /** Only a partition that is caught up can be idle: one that is merely not being read has more to come. */
  checkIdleness(): void {
    if (!this.isCaughtUp || this.out.watermark === Infinity) return;
    const { partitionIdleTimeout, settings } = this.spec;
    const now = this.clock.now();
    const silence = now - this.heardAt;
    if (silence >= (settings.idleTimeout ?? Infinity) && now >= this.movedAt + IDLE_STEP_MILLIS) {
      this.movedAt = now;
      this.out.advance(Math.min(this.watermarkThen + silence, END_OF_TIME - 1), true);
    } else if (silence >= partitionIdleTimeout) this.out.advance(-Infinity, true);
  }

  /** It doesn't complete, since its task goes on serving the others. */
  private endIfAt(offset: number): void {
    if (offset >= (this.position ?? Infinity)) this.out.advance(Infinity, false);
  }
}
