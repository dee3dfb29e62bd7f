import type {
  Admin,
  Consumer,
  KafkaClient,
  KafkaError,
  OutboundRecord,
  Position,
  Producer,
  TopicFacts,
} from '../io/kafka/client/client';
import { Code, kafkaError } from '../io/kafka/client/native';
import { rangesOf } from '../io/kafka/reading/ranges';
import type { Feed } from './feeds';
import { Inbox } from './inbox';
import { findStarts } from './start-offsets';
import { StateReader } from './state-reader';
import { OFFSETS_KEY, writeOffsets } from './stored-offsets';
import type { Task } from './task';
import { inputsOf, type Topics } from './topics';
import type { TransactionTimeout } from './transaction-timeout';
import { sizeOf, Transactions } from './transactions';

export interface TaskHost {
  readonly applicationId: string;
  readonly commitEvery: number;
  readonly client: KafkaClient;
  readonly admin: Admin;
  readonly consumer: Consumer;
  readonly topics: Topics;
  createTask(partition: number): Task;
}

/** Output waits in memory for the transaction before, so one that is this many commits late stops the reading. */
const MAX_COMMITS_BEHIND = 10;

/**
 * One life of a task: it is restored, and then takes records and commits. After a failure, what is in memory is
 * ahead of what is committed, so it does no more, and its successor reads the truth from the topics.
 */
export class RunningTask {
  /** Set once it is restored. */
  task: Task | undefined;
  /** Of its inputs and its state topic, as they were when it began. */
  facts: ReadonlyMap<string, TopicFacts> = new Map();
  committed: readonly Position[] = [];
  /** Where its partition of the state topic was last seen to begin. */
  stateLow = 0;
  failure: { error: unknown } | undefined;
  private readonly fail = (error: unknown): void => void (this.failure ??= { error });
  private readonly opening: Promise<void>;
  private closing: Promise<void> | undefined;
  private committing: Promise<void> | undefined;
  private isFlushing = false;
  private commitAt = 0;
  private producer: Producer | undefined;
  private transactions: Transactions | undefined;
  private reader: StateReader | undefined;
  private inbox: Inbox | undefined;

  constructor(
    private readonly host: TaskHost,
    readonly partition: number,
    private readonly timeout: TransactionTimeout,
  ) {
    this.opening = this.open().catch(this.fail);
  }

  get feeds(): readonly Feed[] {
    return this.isLive ? (this.inbox?.feeds ?? (this.reader ? [this.reader] : [])) : [];
  }

  /** The next record that it needs of each partition. */
  get fetching(): readonly Position[] {
    return (this.inbox?.all ?? []).map(({ topic, partition, offset }) => ({ topic, partition, offset }));
  }

  get wantsDelay(): boolean {
    return this.isLive && (this.inbox?.wantsDelay ?? false);
  }

  get isLive(): boolean {
    return !this.closing && !this.failure;
  }

  /** Takes in what has been fetched, and begins a commit if one is due. */
  work(): void {
    if (!this.inbox || !this.isLive) return;
    const isReady = (): boolean =>
      !this.isFlushing &&
      !this.task!.isBehind &&
      !(this.committing && performance.now() > this.commitAt + MAX_COMMITS_BEHIND * this.host.commitEvery);
    try {
      this.inbox.drain(isReady);
    } catch (error) {
      return this.fail(error);
    }
    if (!this.committing && performance.now() >= this.commitAt) this.beginCommit();
  }

  /** Records may be lost, or the task is now another worker's, which has purged them. The stored offsets tell its successor which. */
  onGap(): void {
    const problem = { message: 'its next records are no longer there', code: Code.offsetGone };
    this.fail(Object.assign(kafkaError(`fetch for task ${this.partition}`, problem), { isPermanent: false }));
  }

  /** It never rejects, but may set `failure`. */
  close(commits: boolean): Promise<void> {
    return (this.closing ??= this.shutDown(commits));
  }

  /** The transactional id is the task's, not its worker's. So whoever had it before is fenced before its state is read. */
  private async open(): Promise<void> {
    const { host, partition, timeout } = this;
    const { admin, topics } = host;
    this.producer = await host.client
      .producer(`${host.applicationId}-${partition}`, timeout.settings)
      .catch((error: unknown) => Promise.reject(timeout.explain(error)));
    const names = [...inputsOf(topics), topics.state];
    const facts = (this.facts = await admin.describe(names));
    const missing = names.find((name) => !facts.has(name));
    if (missing)
      throw kafkaError(`look up ${missing}`, { message: 'there is no such topic', code: Code.unknownTopic });
    const [range] = await rangesOf(admin, [{ topic: topics.state, partition }]);
    if (this.closing) return;
    const reader = (this.reader = new StateReader(topics.state, partition, range!));
    await reader.done;
    this.reader = undefined;
    if (this.closing) return;
    const starts = await findStarts(host, partition, facts, reader.takeOffsets());
    if (this.closing) return;
    const task = host.createTask(partition);
    try {
      task.start(reader.records, starts);
    } catch (error) {
      task.stop();
      throw error;
    }
    this.task = task;
    this.transactions = new Transactions(this.producer!, (record, refusal) => this.replace(record, refusal));
    const positions = [...starts].flatMap(([topic, each]) =>
      each.starts.map((start) => ({ ...start, topic })),
    );
    this.inbox = new Inbox(task, positions, () => this.work());
  }

  private beginCommit(): void {
    this.commitAt = performance.now() + this.host.commitEvery;
    this.committing = this.commit()
      .catch(this.fail)
      .finally(() => (this.committing = undefined));
  }

  /** Takes what is to be committed at once, so the task may go on while the transaction is under way. */
  private async commit(): Promise<void> {
    const [task, inbox, { topics }] = [this.task!, this.inbox!, this.host];
    this.isFlushing = true;
    for (let encoding; (encoding = task.flush());) await encoding;
    this.isFlushing = false;
    const records = task.collect();
    if (records.length === 0 && !inbox.hasMoved) return;
    inbox.hasMoved = false;
    const { positions } = inbox;
    const topicIds = new Map(inputsOf(topics).map((topic) => [topic, this.facts.get(topic)!.id]));
    const value = writeOffsets({
      positions,
      topicIds,
      taskCount: topics.taskCount,
      recordCount: task.state!.recordCount,
    });
    records.push({ topic: topics.state, partition: this.partition, key: Buffer.from(OFFSETS_KEY), value });
    await this.timeout.watch(records, () => this.transactions!.commit(records));
    this.committed = positions;
  }

  private replace(record: OutboundRecord, cause: KafkaError): OutboundRecord[] {
    const { outputs, deadLetters } = this.task!;
    const site = outputs.find(({ spec }) => spec.topic === record.topic)?.site;
    const letters = deadLetters?.replace(record, site?.name);
    if (letters) return (site?.run!.onDrop('error'), letters);
    throw new Error(
      `${site ? `${site.name}: ` : ''}a record of about ${sizeOf(record)} bytes is too large for ${record.topic}. Raise the topic's max.message.bytes ` +
        `and the client's message.max.bytes${site ? ', or give runOnKafka a deadLetterTopic' : ''}`,
      { cause },
    );
  }

  private async shutDown(commits: boolean): Promise<void> {
    this.reader?.stop();
    if (!commits) this.task?.stop();
    await this.opening;
    await this.committing;
    if (commits && this.inbox && !this.failure) await this.commit().catch(this.fail);
    this.task?.stop();
    await this.producer?.close().catch(() => {});
  }
}
