import {
  type Admin,
  type Consumer,
  isKafkaError,
  isTransient,
  type Position,
} from '../io/kafka/client/client';
import { isOtherTopic, madeAnew, noSuchTopic } from '../io/kafka/reading/ranges';
import type { RunningTask } from './running-task';
import { gapCure, Mark } from './start-offsets';
import { inputsOf, type Topics } from './topics';

const EVERY_MILLIS = 5000;
const PURGE_EVERY_ROUNDS = 6;
/** A broker that is starting may not know its topics yet. */
const MISSING_ROUNDS = 3;

export interface MaintenanceHost {
  readonly admin: Admin;
  readonly topics: Topics;
  readonly tasks: ReadonlyMap<number, RunningTask>;
  fail(error: unknown): void;
}

/** What a worker does now and then, beside its tasks. */
export class Maintenance {
  private dueAt = performance.now() + EVERY_MILLIS;
  private running: Promise<void> | undefined;
  private rounds = 0;
  private missingRounds = 0;
  private readonly warned = new Set<string>();

  constructor(
    private readonly host: MaintenanceHost,
    private readonly member: Consumer,
  ) {}

  turn(): void {
    if (this.running || performance.now() < this.dueAt) return;
    this.running = this.round()
      .catch((error: unknown) => void (isTransient(error) || this.host.fail(error)))
      .finally(() => ([this.running, this.dueAt] = [undefined, performance.now() + EVERY_MILLIS]));
  }

  /** After the last commits of these tasks. */
  async finish(tasks: readonly RunningTask[]): Promise<void> {
    await this.running;
    await this.tellGroup(committedBy(tasks));
  }

  /** Looks for a topic that is not the one that it was, or lacks records that are still to be read. The client may only stand still. */
  private async review(): Promise<void> {
    const { admin, topics } = this.host;
    const tasks = [...this.host.tasks.values()].filter(({ task, isLive }) => task && isLive);
    const names = [...inputsOf(topics), topics.state, ...topics.outputs];
    const facts = await admin.describe(names);
    const missing = names.find((name) => !facts.has(name));
    this.missingRounds = missing ? this.missingRounds + 1 : 0;
    if (this.missingRounds >= MISSING_ROUNDS) throw noSuchTopic(missing!);
    if (missing) return;
    for (const task of tasks) {
      for (const [topic, { id, partitions }] of task.facts) {
        const now = facts.get(topic)!;
        if (isOtherTopic(id, now.id))
          throw madeAnew(
            topic,
            topic === topics.state ? 'Begin anew with resetOnKafka' : gapCure(topics, topic),
          );
        // Its successor reads the partitions that have been added.
        if (now.partitions > partitions) void task.close(true);
      }
    }
    const lows = await admin.offsets(
      tasks.flatMap(({ fetching }) => fetching),
      'start',
    );
    // Read again, since a task that has moved on meanwhile has missed nothing.
    for (const task of tasks) {
      const own = lows.splice(0, task.fetching.length);
      if (task.fetching.some(({ offset }, index) => offset < own[index]!)) task.onGap();
    }
    await this.mendState(tasks);
  }

  private async round(): Promise<void> {
    const committed = committedBy([...this.host.tasks.values()]);
    await this.tellGroup(committed);
    if (this.rounds++ % PURGE_EVERY_ROUNDS === 0) await this.purge(committed);
    await this.review();
  }

  /** The group's offsets only show the lag to the usual tools, so a failure here does no harm. */
  private async tellGroup(committed: readonly Position[]): Promise<void> {
    if (committed.length > 0)
      await this.member
        .commit(committed.map((each) => ({ ...each, metadata: Mark.follows })))
        .catch(() => {});
  }

  private async purge(committed: readonly Position[]): Promise<void> {
    const { admin, topics } = this.host;
    const consumed = committed.filter(({ topic }) => topic === topics.shuffle);
    if (consumed.length === 0) return;
    await admin.deleteRecordsBefore(consumed).catch((error: unknown) => {
      if (isKafkaError(error) && error.isPermanent)
        this.warnOnce(
          'purge',
          `${error.message}. ${topics.shuffle} grows until workers may delete its records, and it has cleanup.policy=delete`,
        );
    });
  }

  /** What retention has taken from the state topic is still in memory. */
  private async mendState(tasks: readonly RunningTask[]): Promise<void> {
    const { admin, topics } = this.host;
    const lows = await admin.offsets(
      tasks.map(({ partition }) => ({ topic: topics.state, partition })),
      'start',
    );
    tasks.forEach((running, index) => {
      if (lows[index]! <= running.stateLow) return;
      running.stateLow = lows[index]!;
      running.task!.state!.needsRewriting = true;
      this.warnOnce(
        'state',
        `records have been deleted from ${topics.state}, so the state is written again. Set its cleanup.policy to compact alone, or a restart may find state missing`,
      );
    });
  }

  private warnOnce(subject: string, message: string): void {
    if (!this.warned.has(subject)) console.warn(`rxbeam: ${message}.`);
    this.warned.add(subject);
  }
}

function committedBy(tasks: readonly RunningTask[]): Position[] {
  return tasks.flatMap(({ committed }) => committed);
}
