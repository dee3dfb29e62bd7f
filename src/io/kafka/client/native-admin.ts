import {
  type Admin,
  isKafkaError,
  type OffsetKind,
  type Partition,
  type Position,
  type TopicFacts,
} from './client';
import {
  call,
  type Callback,
  CLOSED,
  Code,
  CONNECT_MILLIS,
  kafkaError,
  type NativeAdmin,
  type NativeLibrary,
  TIMEOUT_MILLIS,
} from './native';

const EARLIEST = -2;
const LATEST = -1;
/** A call can't be cut short, and closing waits for it. */
const LOOK_MILLIS = 5000;
const TRY_MILLIS = 250;
/** It has no topics of its own, so nothing else tells it that the broker which it asks has died. */
const DEFAULTS = { 'topic.metadata.refresh.interval.ms': 3000 };

/** It has connections of its own, so that its questions don't wait behind a fetch. */
export class ConfluentAdmin implements Admin {
  private readonly native: NativeAdmin;
  private readonly pending = new Set<Promise<unknown>>();
  private readonly connected: Promise<void>;
  private closing: Promise<void> | undefined;

  constructor(library: NativeLibrary, config: object) {
    // A token that can't be had is told of as an event, which would end the process if nobody listened.
    this.native = library.AdminClient.create({ ...DEFAULTS, ...config }, { error() {} });
    this.connected = this.untilConnected();
  }

  async describe(topics: readonly string[]): Promise<Map<string, TopicFacts>> {
    const found = await this.ask(`look up ${topics.join(', ')}`, (done: DoneOf<'describeTopics'>) =>
      this.native.describeTopics([...new Set(topics)], { timeout: LOOK_MILLIS }, done),
    );
    const facts = new Map<string, TopicFacts>();
    for (const { name, topicId, partitions, error } of found) {
      if (!error)
        facts.set(name, {
          id: `${topicId.mostSignificantBits}:${topicId.leastSignificantBits}`,
          partitions: partitions.length,
        });
      else if (error.code !== Code.unknownTopic) throw kafkaError(`look up ${name}`, error);
    }
    return facts;
  }

  async offsets(
    partitions: readonly Partition[],
    kind: OffsetKind,
    timeout = LOOK_MILLIS,
  ): Promise<number[]> {
    if (partitions.length === 0) return [];
    const offset = { timestamp: typeof kind === 'number' ? kind : kind === 'start' ? EARLIEST : LATEST };
    // It refuses a partition that is named twice.
    const asked = new Map(
      partitions.map(({ topic, partition }) => [`${topic}/${partition}`, { topic, partition, offset }]),
    );
    const found = await this.ask(`find offsets in ${partitions[0]!.topic}`, (done: DoneOf<'listOffsets'>) =>
      this.native.listOffsets(
        [...asked.values()],
        { timeout, isolationLevel: kind === 'high' ? 0 : 1 },
        done,
      ),
    );
    const answers = new Map(found.map((answer) => [`${answer.topic}/${answer.partition}`, answer]));
    return partitions.map(({ topic, partition }) => {
      const answer = answers.get(`${topic}/${partition}`)!;
      if (answer.error) throw kafkaError(`find offsets in ${topic}`, answer.error);
      return answer.offset;
    });
  }

  async createTopic(
    topic: string,
    partitions: number,
    replicationFactor = -1,
    config: Record<string, string>,
  ): Promise<void> {
    const description = { topic, num_partitions: partitions, replication_factor: replicationFactor, config };
    await this.ask<void>(`create ${topic}`, (done) =>
      this.native.createTopic(description, TIMEOUT_MILLIS, done),
    ).catch(unless(Code.topicExists));
  }

  async deleteTopic(topic: string): Promise<void> {
    await this.ask<void>(`delete ${topic}`, (done) =>
      this.native.deleteTopic(topic, TIMEOUT_MILLIS, done),
    ).catch(unless(Code.unknownTopic));
  }

  async deleteRecordsBefore(positions: readonly Position[]): Promise<void> {
    const doing = `delete records of ${positions[0]?.topic}`;
    const results = await this.ask(doing, (done: DoneOf<'deleteRecords'>) =>
      this.native.deleteRecords(positions, { timeout: LOOK_MILLIS }, done),
    );
    for (const { error } of results) if (error) throw kafkaError(doing, error);
  }

  async deleteGroup(groupId: string): Promise<boolean> {
    const doing = `delete the group ${groupId}`;
    const [result] = await this.ask(doing, (done: DoneOf<'deleteGroups'>) =>
      this.native.deleteGroups([groupId], { timeout: TIMEOUT_MILLIS }, done),
    );
    const error = result?.error;
    if (error && error.code !== Code.unknownGroup && error.code !== Code.groupNotEmpty)
      throw kafkaError(doing, error);
    return error?.code !== Code.groupNotEmpty;
  }

  /** Disconnecting would block the event loop until the calls in flight have ended. */
  close(): Promise<void> {
    return (this.closing ??= Promise.allSettled([this.connected, ...this.pending]).then(() =>
      this.native.disconnect(),
    ));
  }

  /** A call that is made before the client has its first OAUTHBEARER token is never sent. */
  private async untilConnected(): Promise<void> {
    for (let left = CONNECT_MILLIS; left > 0 && !this.closing; left -= TRY_MILLIS) {
      const isConnected = await call<string>('connect', (done) =>
        this.native.clusterId(TRY_MILLIS, done),
      ).then(
        () => true,
        () => false,
      );
      if (isConnected) return;
    }
  }

  private ask<T>(doing: string, start: (done: Callback<T>) => void): Promise<T> {
    if (this.closing) return Promise.reject(kafkaError(doing, CLOSED));
    const answer = this.connected.then(() => call(doing, start)).finally(() => this.pending.delete(answer));
    this.pending.add(answer);
    return answer;
  }
}

type DoneOf<Method extends 'describeTopics' | 'listOffsets' | 'deleteRecords' | 'deleteGroups'> = Parameters<
  NativeAdmin[Method]
>[2];

function unless(code: number): (error: unknown) => void {
  return (error) => {
    if (!isKafkaError(error) || error.code !== code) throw error;
  };
}
