import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Admin,
  type Consumer,
  type Fetched,
  isKafkaError,
  isTransient,
  type Position,
} from '../client/client';
import { EndChecks, type TopicReader } from '../reading/end-checks';
import { isFinished, type PartitionState } from '../reading/partitions';
import { checkKept, noSuchTopic, rangesOf } from '../reading/ranges';
import type { Decoded } from '../reading/stamping-step';
import { Membership } from './membership';
import { checkSameTopic, GAP_CURE, locate, type Located } from './offsets';

const BATCH = 1000;
const POLL_MILLIS = 100;
/** Pausing the client throws away what it has fetched ahead, so a shorter pause is only waited out. */
const SHORT_PAUSE_MILLIS = 1000;
const REVIEW_MILLIS = 5000;
const RETRY_MILLIS = 500;
/** A broker that is starting may not know its topics yet. */
const MISSING_REVIEWS = 3;

export interface FetchHost extends Located, TopicReader {
  readonly ended: boolean;
  readonly paused: boolean;
  /** Resolves when the pause or the step ends, or after `millis`. */
  resumed(millis: number): Promise<void>;
  onLocated(): void;
  decode(fetched: Fetched): Decoded | Promise<Decoded>;
  /** Called after every poll, even an empty one. It may be given a record twice. */
  deliver(decoded: Decoded): void;
  warn(message: string): void;
}

/** Polls for as long as its step lives, paused or not, since a member that doesn't poll is put out of its group. */
export class Fetcher {
  private readonly membership: Membership | undefined;
  private readonly waiting: Decoded[] = [];
  private readonly endChecks: EndChecks;
  private isHalted = false;
  private isTroubled = false;
  private missing = 0;
  private reviewedAt = performance.now();

  constructor(
    private readonly consumer: Consumer,
    private readonly admin: Admin,
    private readonly host: FetchHost,
  ) {
    const { groupId } = host.spec;
    this.endChecks = new EndChecks(admin);
    this.membership = groupId === undefined ? undefined : new Membership(consumer, groupId);
  }

  async run(): Promise<void> {
    const { consumer, host } = this;
    await locate(consumer, this.admin, host);
    host.onLocated();
    if (this.membership) consumer.subscribe([host.spec.topic]);
    else this.assign();
    while (!host.ended) await this.turn().catch((error: unknown) => this.recover(error));
  }

  private get isAssigned(): boolean {
    return this.membership?.isAssigned ?? true;
  }

  private async turn(): Promise<void> {
    const { consumer, host, waiting } = this;
    if (host.paused) await host.resumed(this.isHalted ? POLL_MILLIS : SHORT_PAUSE_MILLIS);
    if (host.ended) return;
    if (host.paused !== this.isHalted) this.setHalted(host.paused);
    if (host.paused || waiting.length === 0) {
      const fetched = await consumer.poll(BATCH, host.paused ? 0 : POLL_MILLIS);
      if (!this.isHalted || fetched.records.length + fetched.ends.length > 0)
        waiting.push(await host.decode(fetched));
    }
    if (host.ended) return;
    this.membership?.answer(host.partitions.own.size, () => this.assign());
    if (!this.isAssigned) waiting.length = 0;
    else if (!host.paused) {
      this.endChecks.turn(() => [host]);
      if (waiting.length > 0) this.deliver(waiting.shift()!);
    }
    if (!host.ended && !host.paused && performance.now() - this.reviewedAt >= REVIEW_MILLIS)
      await this.review();
  }

  private deliver(decoded: Decoded): void {
    const { unfinished } = this.host.partitions;
    this.host.deliver(decoded);
    const finished = unfinished.filter(isFinished);
    if (finished.length > 0) this.consumer.setPaused(this.positions(finished), true);
  }

  private setHalted(halted: boolean): void {
    const { partitions } = this.host;
    this.isHalted = halted;
    if (this.isAssigned) this.consumer.setPaused(this.positions(partitions.unfinished), halted);
  }

  /** Fetches anew from the first records that have not been delivered. */
  private assign(): void {
    this.waiting.length = 0;
    this.consumer.assign(this.positions(this.host.partitions.unfinished));
    this.setHalted(this.isHalted);
  }

  private positions(partitions: readonly PartitionState[]): Position[] {
    return partitions.map(({ partition, offset }) => ({ topic: this.host.spec.topic, partition, offset }));
  }

  /** Looks for new partitions, and at those that are stuck: the client drops an error that follows a record. */
  private async review(): Promise<void> {
    const { admin, host } = this;
    const { spec, partitions } = host;
    const { topic } = spec;
    try {
      const facts = (await admin.describe([topic])).get(topic);
      this.missing = facts ? 0 : this.missing + 1;
      if (this.missing >= MISSING_REVIEWS) throw noSuchTopic(topic);
      if (!facts) return;
      checkSameTopic(host, facts);
      await this.checkOffsets(
        partitions.unfinished.filter(
          ({ silence, offset, checkedOffset }) => silence === 0 && offset === checkedOffset,
        ),
      );
      for (let partition; !spec.untilEnd && (partition = partitions.own.size) < facts.partitions;) {
        const [low] = await admin.offsets([{ topic, partition }], 'start');
        partitions.add(partition, { offset: low!, end: Infinity });
        if (this.isAssigned) this.assign();
      }
      this.isTroubled = false;
    } finally {
      this.reviewedAt = performance.now();
    }
  }

  private async checkOffsets(partitions: readonly PartitionState[]): Promise<void> {
    const positions = this.positions(partitions);
    (await rangesOf(this.admin, positions)).forEach((range, index) =>
      checkKept(positions[index]!, range, GAP_CURE),
    );
  }

  private async recover(error: unknown): Promise<void> {
    const { host } = this;
    if (host.ended) return;
    if (!isKafkaError(error)) throw error;
    if (error.isPermanent) {
      // The client's own error for an offset that is gone doesn't say which.
      await this.review()
        .then(() => this.checkOffsets(host.partitions.unfinished))
        .catch((found: unknown) => {
          if (!isKafkaError(found)) throw found;
        });
      throw error;
    }
    if (!this.isTroubled) host.warn(`${error.message}. It keeps trying`);
    this.isTroubled = true;
    await sleep(RETRY_MILLIS);
    // A poll that fails loses the ends that it had seen.
    if (!host.ended && this.isAssigned) this.assign();
    if (!host.ended && performance.now() - this.reviewedAt >= REVIEW_MILLIS)
      await this.review().catch((found: unknown) => (isTransient(found) ? undefined : Promise.reject(found)));
  }
}
