import { messageOf } from '../../../model/step-error';
import { BurstMarks } from '../../../runtime/burst';
import type { StateDescription } from '../../../runtime/state-description';
import type { Consumer, Position } from '../client/client';
import { confluentClient } from '../client/confluent';
import type { Cursor } from '../reading/partitions';
import { type Decoded, StampingStep } from '../reading/stamping-step';
import { Fetcher, type FetchHost } from './fetcher';

/** The client wants a group even where it neither joins one nor commits. */
const NO_GROUP = 'rxbeam-reader';

interface Saved {
  readonly topic: string;
  readonly topicId?: string;
  readonly cursors: readonly Cursor[];
  readonly isLoading?: boolean;
}

/** An embedded pipeline's source. Its offsets are those in the checkpoint; the group's only follow them. */
export class TopicStep<T> extends StampingStep<T> implements FetchHost {
  topicId: string | undefined = undefined;
  private consumer: Consumer | undefined = undefined;
  private saved: { positions: Position[]; isLast: boolean } | undefined = undefined;
  private isEnding = false;
  /** A lookup table's first backlog is one burst, so that no element sees half of it. */
  private isLoading = true;
  private readonly burst = new BurstMarks((mark) => this.other(mark));
  /** Under `from: 'end'`, from the start until the ends are known and stored. */
  private onFixed: (() => void) | undefined = undefined;
  private wake: (() => void) | undefined = undefined;

  get paused(): boolean {
    return this.handle.paused;
  }

  override start(): void {
    const onChange = (): void => this.wake?.();
    this.onEnd(this.handle.watch(onChange));
    this.onEnd(onChange);
    this.isLoading &&= this.site.feedsView && (this.site.run?.isTable() ?? true);
    this.inTurn(() => this.burst.set(this.isLoading));
    if (this.spec.from === 'end' && this.partitions.own.size === 0) {
      this.ready = new Promise((resolve) => this.onEnd((this.onFixed = resolve)));
    }
    if (!this.ended) this.read().catch((error: unknown) => this.inTurn(() => this.fail(error)));
  }

  override describeState(): StateDescription {
    return {
      ...super.describeState(),
      kind: 'Kafka source',
      save: () => this.save(),
      load: (head) => this.load(head as Saved),
      onStored: () => this.commitToGroup(),
    };
  }

  onLocated(): void {
    const checkpoints = this.site.run?.checkpoints;
    if (this.onFixed && checkpoints) checkpoints.request();
    else this.onFixed?.();
  }

  deliver(decoded: Decoded): void {
    this.inTurn(() => {
      this.take(decoded);
      if (this.ended || this.isEnding || this.partitions.unfinished.length > 0) return;
      this.isEnding = true;
      const checkpoints = this.site.run?.checkpoints;
      // A step that has completed hears of no checkpoint, so the group's last offsets need one before that.
      if (checkpoints && this.spec.groupId !== undefined) checkpoints.request();
      else this.complete();
    });
  }

  resumed(millis: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, millis);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  warn(message: string): void {
    console.warn(`rxbeam: ${this.site.name}: ${message}`);
  }

  /** It completes instead of sending the last watermark. */
  protected override settle(): void {
    this.isLoading &&= this.partitions.hasBacklog;
    this.burst.set(this.isLoading);
    if (this.partitions.unfinished.length > 0) super.settle();
  }

  private async read(): Promise<void> {
    const { cluster, groupId = NO_GROUP } = this.spec;
    const client = await confluentClient(cluster);
    const consumer = (this.consumer = await client.consumer(groupId));
    const admin = client.admin();
    try {
      if (!this.ended) await new Fetcher(consumer, admin, this).run();
    } catch (error) {
      this.inTurn(() => this.fail(error));
    }
    await Promise.all([consumer.close(), admin.close()]).catch((error: unknown) =>
      this.warn(messageOf(error)),
    );
  }

  private save(): Saved {
    const { topic } = this.spec;
    const all = [...this.partitions.own.values()];
    const positions = all.map(({ partition, offset }) => ({ topic, partition, offset }));
    this.saved = { positions, isLast: this.isEnding };
    const cursors = all.map(({ offset, end, watermark, policyState }) => ({
      offset,
      end,
      watermark,
      policyState,
    }));
    return { topic, topicId: this.topicId, cursors, ...(this.isLoading && { isLoading: true }) };
  }

  private load({ topic, topicId, cursors, isLoading = false }: Saved): void {
    if (topic !== this.spec.topic) {
      throw new Error(
        `the checkpoint has offsets in ${topic}, not in ${this.spec.topic}. Give the step a new name, and list the old one in discard`,
      );
    }
    this.topicId = topicId;
    this.isLoading = isLoading;
    cursors.forEach((cursor, partition) => this.partitions.add(partition, cursor));
  }

  private async commitToGroup(): Promise<void> {
    const { saved, consumer } = this;
    const { groupId } = this.spec;
    if (!saved?.positions.length) return;
    this.onFixed?.();
    if (!consumer || groupId === undefined) return;
    await consumer.commit(saved.positions).catch((error: unknown) => {
      if (!this.ended) this.warn(`${messageOf(error)}. The checkpoint has them, but ${groupId} is behind`);
    });
    if (saved.isLast) this.inTurn(() => this.complete());
  }
}
