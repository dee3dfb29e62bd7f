import type { Cursor, PartitionProgress } from '../io/kafka/reading/partitions';
import { type Decoded, StampingStep } from '../io/kafka/reading/stamping-step';
import type { ReadSpec } from '../io/kafka/specs';
import { START_OF_TIME } from '../model/instant';
import type { Site } from '../runtime/site';
import type { SourceHandle } from '../runtime/source-handle';
import type { Head, StateDescription } from '../runtime/state-description';
import type { Stream } from '../runtime/stream';
import { Decoder } from '../state/bytes/decoder';
import { Encoder } from '../state/bytes/encoder';

const kafkaHandles = /* @__PURE__ */ new WeakSet<SourceHandle>();

/** Whether each task has only its share of the stream. Any other stream, each task has whole. */
export function isFromKafka({ sources }: Stream): boolean {
  return sources.some((source) => kafkaHandles.has(source));
}

export interface PartitionStart {
  readonly partition: number;
  readonly offset: number;
  /** Where a bounded read that begins now would end. */
  readonly stable: number;
}

/** The offsets are the task's, since several steps may read one topic. */
type StoredCursor = readonly [partition: number, end: number, watermark: number, policyState: unknown];

/** A task's partitions of a topic. It doesn't complete at their end, since its task goes on serving the others. */
export class TaskInput<T> extends StampingStep<T> {
  /** Set if it fills a lookup table. Its first watermark then says that it has read its backlog. */
  isLoadAwaited = false;
  private topicPartitions = 0;
  private stored: Head | undefined = undefined;
  /** Until it has spoken. The other tasks then tell it all again, so nothing that was heard need be stored. */
  private isNew = true;
  private told: Uint8Array | undefined = undefined;

  constructor(site: Site, spec: ReadSpec<T>) {
    super(site, spec);
    kafkaHandles.add(this.handle);
  }

  override describeState(): StateDescription {
    return {
      ...super.describeState(),
      kind: 'source',
      save: () => ({
        isBounded: this.spec.untilEnd,
        cursors: Array.from(this.partitions.own.values(), (each): StoredCursor => [
          each.partition,
          each.end,
          each.watermark,
          each.policyState,
        ]),
      }),
      load: (head) => (this.stored = head),
    };
  }

  override get partitionCount(): number {
    return this.topicPartitions;
  }

  /** `count` is that of the whole topic's partitions. */
  begin(starts: readonly PartitionStart[], count: number, hearsOthers: boolean): void {
    const { partitions, spec, stored } = this;
    const hadEnds = stored?.isBounded ?? stored?.position !== undefined;
    this.topicPartitions = count;
    partitions.count = hearsOthers ? count : starts.length;
    for (const { partition, offset, stable } of starts) {
      const { end = offset, ...rest } = this.storedCursor(partition) ?? {};
      const state = partitions.add(partition, {
        ...rest,
        offset,
        end: !spec.untilEnd ? Infinity : hadEnds ? end : stable,
      });
      state.floor = this.out.watermark;
      state.backlogEnd = stable;
    }
    this.settle();
  }

  receive(decoded: Decoded): void {
    this.take(decoded);
  }

  /** What the other tasks are to hear of its partitions, if that is news. */
  takeProgress(): Uint8Array | undefined {
    const out = new Encoder();
    out.list(this.partitions.progress(), ({ partition, watermark, floor, silence }) =>
      out.values(partition, watermark, floor, silence),
    );
    const { told, isNew } = this;
    if (told && Buffer.compare(told, out.finish()) === 0) return undefined;
    [this.told, this.isNew] = [out.finish(), false];
    out.value(isNew);
    return out.finish();
  }

  hear(bytes: Uint8Array): void {
    const from = new Decoder(bytes);
    const read = (): PartitionProgress => ({
      partition: from.value(),
      watermark: from.value(),
      floor: from.value(),
      silence: from.value(),
    });
    for (const progress of from.list(read)) this.partitions.hear(progress);
    if (from.value()) this.told = undefined;
    this.settle();
  }

  protected override sendWatermark(watermark: number, idle: boolean): void {
    if (!this.isLoadAwaited) super.sendWatermark(watermark, idle);
    else if (this.out.watermark > -Infinity || !this.partitions.hasBacklog)
      super.sendWatermark(Math.max(watermark, START_OF_TIME), idle);
  }

  private storedCursor(partition: number): Partial<Cursor> | undefined {
    const { stored, out } = this;
    if (!stored) return undefined;
    // In format 1 a task had one partition.
    if (!stored.cursors)
      return {
        end: stored.position,
        policyState: stored.policy,
        watermark: out.watermark < Infinity ? out.watermark : -Infinity,
      };
    const [, end, watermark, policyState] =
      (stored.cursors as StoredCursor[]).find(([each]) => each === partition) ?? [];
    return { end, watermark, policyState };
  }
}
