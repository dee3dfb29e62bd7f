import { setTimeout as sleep } from 'node:timers/promises';
import { type Consumer, isTransient, type Rebalance } from '../io/kafka/client/client';
import { Code } from '../io/kafka/client/native';

const POLL_EVERY_MILLIS = 100;
/** A newcomer's first share is empty. It gets its real one a heartbeat after the others have let go. */
const SECOND_ROUND_MILLIS = 5000;
/** Brokers hold a new group's first join for three seconds. */
const JOINING_MILLIS = 5000;
const END = -1;

/**
 * A worker's place in its group. The group shares out the partitions of the state topic, which stand for the tasks,
 * and leaves each where it is unless the shares must be evened out. It fetches nothing, so no restore delays it.
 */
export class GroupMember {
  /** The tasks that this worker is to run. */
  readonly share = new Set<number>();
  /** Set while the group has put it out. It keeps its tasks until it hears who has them: a zombie can commit nothing. */
  isInDoubt = false;
  private settledAt = Infinity;
  private pollAt = 0;
  private leaving: Rebalance | undefined;
  private hasWarned = false;

  constructor(
    readonly consumer: Consumer,
    topic: string,
  ) {
    consumer.subscribe([topic]);
  }

  /** Whether it has had its first real share. */
  get isSettled(): boolean {
    return performance.now() >= this.settledAt;
  }

  /** The group waits for the tasks that are no longer in the share, until `isRunning` says that they have stopped. */
  async turn(isRunning: (task: number) => boolean): Promise<void> {
    const { consumer, leaving } = this;
    if (leaving && !leaving.partitions.some(({ partition }) => isRunning(partition))) {
      this.leaving = undefined;
      consumer.remove(leaving.partitions);
    }
    if (performance.now() >= this.pollAt) {
      this.pollAt = performance.now() + POLL_EVERY_MILLIS;
      await consumer.poll(1, 0).catch((error: unknown) => this.onError(error));
    }
    for (let rebalance; !this.leaving && (rebalance = consumer.takeRebalance());) this.answer(rebalance);
  }

  /** The client can't leave in the middle of its first join, and the next worker would wait out its session. */
  async finishJoining(): Promise<void> {
    const deadline = performance.now() + JOINING_MILLIS;
    while (this.settledAt === Infinity && performance.now() < deadline) {
      await this.turn(() => false);
      await sleep(POLL_EVERY_MILLIS);
    }
  }

  private answer(rebalance: Rebalance): void {
    const { consumer, share } = this;
    const { kind, partitions } = rebalance;
    if (kind === 'lost') {
      this.isInDoubt = true;
      consumer.remove(partitions);
    } else if (kind === 'revoke') {
      for (const { partition } of partitions) share.delete(partition);
      this.leaving = rebalance;
    } else {
      if (this.isInDoubt) share.clear();
      this.isInDoubt = false;
      for (const { partition } of partitions) share.add(partition);
      consumer.add(partitions.map((each) => ({ ...each, offset: END })));
      if (partitions.length > 0) consumer.setPaused(partitions, true);
      this.settledAt = Math.min(
        this.settledAt,
        performance.now() + (share.size > 0 ? 0 : SECOND_ROUND_MILLIS),
      );
    }
  }

  /** The client joins again by itself. */
  private onError(error: unknown): void {
    if (!isTransient(error)) throw error;
    if (error.code !== Code.otherProtocol || this.hasWarned) return;
    this.hasWarned = true;
    console.warn(
      'rxbeam: the group has members that share out work in another way, as workers of the first release do. This one waits until they have stopped.',
    );
  }
}
