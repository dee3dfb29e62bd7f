import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Admin,
  type Consumer,
  isKafkaError,
  isTransient,
  type KafkaClient,
  type KafkaCluster,
} from '../io/kafka/client/client';
import { Code } from '../io/kafka/client/native';
import { EndChecks } from '../io/kafka/reading/end-checks';
import { Feeds } from './feeds';
import { GroupMember } from './group-member';
import { Maintenance, type MaintenanceHost } from './maintenance';
import { RunningTask, type TaskHost } from './running-task';
import { fixEnds } from './start-offsets';
import type { Task } from './task';
import type { Topics } from './topics';
import { TransactionTimeout } from './transaction-timeout';

export interface SessionHost {
  readonly applicationId: string;
  readonly commitEvery: number;
  readonly cluster: KafkaCluster;
  /** `'running'` until the worker is told to stop. */
  readonly state: string;
  createTask(partition: number, taskCount: number): Task;
  onStarted(): void;
  onRetry(error: Error): void;
}

export interface Connections {
  readonly client: KafkaClient;
  readonly admin: Admin;
  /** Fetches, and is in no group. */
  readonly consumer: Consumer;
  readonly member: Consumer;
}

const FETCH = 5000;
/** Long enough for a worker that was frozen to learn that the task is another's, before it would fence that one. */
const FIRST_RETRY_MILLIS = 2000;
const LAST_RETRY_MILLIS = 10_000;

/** What outlasts the lives of one task. */
interface Attempts {
  readonly timeout: TransactionTimeout;
  delay: number;
  dueAt: number;
}

/** Runs the tasks that the group gives a worker. Each is restored, fails and is restored again without the others. */
export class Session implements TaskHost, MaintenanceHost {
  readonly applicationId: string;
  readonly commitEvery: number;
  readonly client: KafkaClient;
  readonly admin: Admin;
  readonly consumer: Consumer;
  /** With those that are restoring or closing. */
  readonly tasks = new Map<number, RunningTask>();
  private readonly group: GroupMember;
  private readonly feeds: Feeds;
  private readonly endChecks: EndChecks;
  private readonly maintenance: Maintenance;
  private readonly attempts = new Map<number, Attempts>();
  private readonly retiring = new Set<RunningTask>();
  private failure: { error: unknown } | undefined;
  private ends: 'open' | 'being fixed' | 'fixed' = 'open';
  private isFetchTroubled = false;

  constructor(
    private readonly host: SessionHost,
    { client, admin, consumer, member }: Connections,
    readonly topics: Topics,
  ) {
    ({ applicationId: this.applicationId, commitEvery: this.commitEvery } = host);
    [this.client, this.admin, this.consumer] = [client, admin, consumer];
    this.group = new GroupMember(member, topics.state);
    this.feeds = new Feeds(consumer);
    this.endChecks = new EndChecks(admin);
    this.maintenance = new Maintenance(this, member);
  }

  /** Runs until the host stops, or an error comes that no retry can cure. */
  async run(): Promise<void> {
    try {
      while (this.host.state === 'running' && !this.failure) await this.turn();
      if (!this.failure) await this.group.finishJoining();
    } catch (error) {
      this.fail(error);
    }
    const tasks = [...this.tasks.values()];
    await Promise.all(tasks.map((task) => this.retire(task, !this.failure)));
    await this.maintenance.finish(this.failure ? [] : tasks);
    if (this.failure) throw this.failure.error;
  }

  createTask(partition: number): Task {
    return this.host.createTask(partition, this.topics.taskCount);
  }

  fail(error: unknown): void {
    this.failure ??= { error };
  }

  private async turn(): Promise<void> {
    await this.group.turn((partition) => this.tasks.has(partition));
    this.followShare();
    const tasks = [...this.tasks.values()];
    // The client gathers the next records on a thread of its own while the tasks work on the last.
    const fetching = tasks.some(({ wantsDelay }) => wantsDelay) ? sleep(5) : this.fetch(tasks);
    for (const task of tasks) task.work();
    await fetching;
    this.maintenance.turn();
    this.noticeStart();
  }

  private followShare(): void {
    const { share, isInDoubt } = this.group;
    for (const task of this.tasks.values())
      if ((!share.has(task.partition) || !task.isLive) && !this.retiring.has(task))
        void this.retire(task, true);
    for (const partition of isInDoubt ? [] : share) {
      if (partition >= this.topics.taskCount)
        throw new Error(
          `partitions have been added to ${this.topics.state}, but keys can't move to other tasks. Use a new applicationId`,
        );
      const { timeout, dueAt } = this.attemptsAt(partition);
      if (!this.tasks.has(partition) && performance.now() >= dueAt)
        this.tasks.set(partition, new RunningTask(this, partition, timeout));
    }
  }

  private async fetch(tasks: readonly RunningTask[]): Promise<void> {
    try {
      await this.feeds.poll(
        tasks.flatMap(({ feeds }) => feeds),
        FETCH,
        Math.min(this.commitEvery / 4, 50),
      );
      this.isFetchTroubled = false;
    } catch (error) {
      if (!isKafkaError(error)) throw error;
      // The client doesn't say whose offset it is.
      if (error.code === Code.offsetGone) return tasks.forEach((task) => task.onGap());
      if (error.isPermanent) throw error;
      if (!this.isFetchTroubled) this.host.onRetry(error);
      this.isFetchTroubled = true;
      return sleep(200);
    }
    this.endChecks.turn(() => tasks.flatMap(({ task, isLive }) => (isLive && task?.inputs) || []));
  }

  private async retire(running: RunningTask, commits: boolean): Promise<void> {
    const isFirst = !this.retiring.has(running);
    this.retiring.add(running);
    await running.close(commits);
    if (!isFirst) return;
    const { partition, failure, committed } = running;
    this.tasks.delete(partition);
    this.retiring.delete(running);
    if (!failure) return;
    const attempts = this.attemptsAt(partition);
    attempts.delay =
      committed.length > 0 ? FIRST_RETRY_MILLIS : Math.min(2 * attempts.delay, LAST_RETRY_MILLIS);
    attempts.dueAt = performance.now() + attempts.delay;
    try {
      if (!isTransient(failure.error)) throw failure.error;
      this.host.onRetry(failure.error);
    } catch (error) {
      this.fail(error);
    }
  }

  private attemptsAt(partition: number): Attempts {
    if (!this.attempts.has(partition))
      this.attempts.set(partition, {
        timeout: new TransactionTimeout(this.host.cluster),
        delay: FIRST_RETRY_MILLIS / 2,
        dueAt: 0,
      });
    return this.attempts.get(partition)!;
  }

  private noticeStart(): void {
    const { group, tasks } = this;
    if (!group.isSettled) return;
    if (this.ends === 'open') {
      this.ends = 'being fixed';
      fixEnds(this.admin, group.consumer, this.topics).then(
        () => (this.ends = 'fixed'),
        (error: unknown) => (isTransient(error) ? (this.ends = 'open') : this.fail(error)),
      );
    }
    if (this.ends === 'fixed' && [...group.share].every((partition) => tasks.get(partition)?.task))
      this.host.onStarted();
  }
}
