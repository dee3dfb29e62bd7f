import { messageOf } from '../../../model/step-error';
import type { StateDescription } from '../../../runtime/state-description';
import type { Consumer, Fetched, Position } from '../client/client';
import { confluentClient } from '../client/confluent';
import { Fetcher, type FetchHost } from './fetcher';
import type { Cursor } from './partitions';
import { StampingStep } from './stamping-step';

/** The client wants a group even where it neither joins one nor commits. */
const NO_GROUP = 'rxbeam-reader';

interface Saved {
  readonly topic: string;
  readonly cursors: readonly Cursor[];
}

/** An embedded pipeline's source. Its offsets are those in the checkpoint; the group's only follow them. */
export class TopicStep<T> extends StampingStep<T> implements FetchHost {
  private consumer: Consumer | undefined = undefined;
  private saved: { positions: Position[]; isLast: boolean } | undefined = undefined;
  private isEnding = false;
  private wake: (() => void) | undefined = undefined;

  get paused(): boolean {
    return this.handle.paused;
  }

  override start(): void {
    const onChange = (): void => {
      this.stopwatch.setStopped('paused', this.paused);
      this.wake?.();
    };
    this.stopwatch.setStopped('starting', true);
    this.onEnd(this.handle.watch(onChange));
    this.onEnd(onChange);
    onChange();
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

  deliver(fetched: Fetched): void {
    this.inTurn(() => {
      this.take(fetched);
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

  private async read(): Promise<void> {
    const { cluster, groupId = NO_GROUP } = this.spec;
    const consumer = (this.consumer = await (await confluentClient(cluster)).consumer(groupId));
    try {
      if (!this.ended) await new Fetcher(consumer, this).run();
    } catch (error) {
      this.inTurn(() => this.fail(error));
    }
    await consumer.close().catch((error: unknown) => this.warn(messageOf(error)));
  }

  private save(): Saved {
    const { topic } = this.spec;
    const { all } = this.partitions;
    const positions = all.map(({ partition, offset }) => ({ topic, partition, offset }));
    this.saved = { positions, isLast: this.isEnding };
    const cursors = all.map(({ offset, end, watermark, policyState }) => ({
      offset,
      end,
      watermark,
      policyState,
    }));
    return { topic, cursors };
  }

  private load({ topic, cursors }: Saved): void {
    if (topic !== this.spec.topic) {
      throw new Error(
        `the checkpoint has offsets in ${topic}, not in ${this.spec.topic}. Give the step a new name, and list the old one in discard`,
      );
    }
    for (const cursor of cursors) this.partitions.add(cursor, 0);
  }

  private async commitToGroup(): Promise<void> {
    const { saved, consumer } = this;
    const { groupId } = this.spec;
    if (!saved?.positions.length || !consumer || groupId === undefined) return;
    await consumer.commit(saved.positions).catch((error: unknown) => {
      if (!this.ended) this.warn(`${messageOf(error)}. The checkpoint has them, but ${groupId} is behind`);
    });
    if (saved.isLast) this.inTurn(() => this.complete());
  }
}
