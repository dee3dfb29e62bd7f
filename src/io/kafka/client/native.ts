import type { GroupOffset, InboundRecord, KafkaError, Partition, Position } from './client';

// The part of @confluentinc/kafka-javascript that is used. It is an optional peer, so its own types may be absent.

export interface NativeError {
  readonly message: string;
  readonly code: number;
}

export type Callback<T = void> = (error: NativeError | null | undefined, result: T) => void;

export interface NativeClient {
  connect(options: object, done: Callback<unknown>): void;
  disconnect(done: Callback<unknown>): void;
  on(event: string, listener: (...args: never[]) => void): void;
}

export interface NativeConsumer extends NativeClient {
  setDefaultConsumeTimeout(millis: number): void;
  setDefaultIsTimeoutOnlyForFirstMessage(only: boolean): void;
  consume(most: number, done: Callback<InboundRecord[]>): void;
  subscribe(topics: readonly string[]): void;
  assign(positions: readonly Partition[]): void;
  unassign(): void;
  pause(partitions: readonly Partition[]): void;
  resume(partitions: readonly Partition[]): void;
  incrementalAssign(positions: readonly Partition[]): void;
  incrementalUnassign(partitions: readonly Partition[]): void;
  assignmentLost(): boolean;
  committed(
    partitions: readonly Partition[],
    timeout: number,
    done: Callback<(Partition & Partial<GroupOffset>)[]>,
  ): void;
  commitCb(positions: readonly GroupOffset[], done: Callback): void;
}

export interface NativeProducer extends NativeClient {
  produce(
    topic: string,
    partition: number | null,
    value: Buffer | null,
    key: Buffer | null,
    timestamp?: number,
    opaque?: unknown,
    headers?: unknown,
  ): void;
  poll(): void;
  setPollInBackground(background: boolean): void;
  flush(timeout: number, done: Callback): void;
  initTransactions(timeout: number, done: Callback): void;
  beginTransaction(done: Callback): void;
  commitTransaction(timeout: number, done: Callback): void;
  abortTransaction(timeout: number, done: Callback): void;
}

type Outcome<T> = T & { readonly error?: NativeError };

export interface NativeAdmin {
  createTopic(topic: object, timeout: number, done: Callback): void;
  clusterId(timeout: number, done: Callback<string>): void;
  deleteTopic(topic: string, timeout: number, done: Callback): void;
  describeTopics(
    topics: string[],
    options: object,
    done: Callback<
      Outcome<{
        name: string;
        topicId: { mostSignificantBits: bigint; leastSignificantBits: bigint };
        partitions: unknown[];
      }>[]
    >,
  ): void;
  listOffsets(partitions: object[], options: object, done: Callback<Outcome<Position>[]>): void;
  deleteRecords(positions: readonly Position[], options: object, done: Callback<Outcome<object>[]>): void;
  deleteGroups(groups: string[], options: object, done: Callback<Outcome<object>[]>): void;
  disconnect(): void;
}

/** A second argument for topics, even an empty one, would undo every topic setting in the first, such as the partitioner. */
export interface NativeLibrary {
  readonly KafkaConsumer: new (config: object) => NativeConsumer;
  readonly Producer: new (config: object) => NativeProducer;
  readonly AdminClient: { create(config: object, listeners: object): NativeAdmin };
}

export const TIMEOUT_MILLIS = 30_000;
export const CONNECT_MILLIS = 15_000;

export const Code = {
  assign: -175,
  timedOut: -185,
  queueFull: -184,
  offsetGone: -140,
  unknownTopic: 3,
  tooLarge: 10,
  batchTooLarge: 18,
  otherProtocol: 23,
  badTimestamp: 32,
  topicExists: 36,
  badTransactionTimeout: 50,
  groupNotEmpty: 68,
  unknownGroup: 69,
  badRecord: 87,
} as const;

export const CLOSED: NativeError = { message: 'the client was closed', code: -197 };

const NOT_MADE = -172;

const SIZE_CURE =
  "Raise the topic's max.message.bytes and the client's message.max.bytes; or, if each record would fit alone, lower batch.size";

const TIME_CURE =
  "A topic may refuse times far from its clock, such as the end of a long window. Give writeKafka timestamp: 'now', or raise the topic's message.timestamp.after.max.ms";

const CURES: Record<number, string> = {
  [Code.tooLarge]: SIZE_CURE,
  [Code.batchTooLarge]: SIZE_CURE,
  [Code.badTimestamp]: TIME_CURE,
  [Code.badTransactionTimeout]: 'Lower transaction.timeout.ms',
  // The client gives this for either cause, when a batch has several records.
  [Code.badRecord]: `A compacted topic takes no record without a key. ${TIME_CURE}`,
};

/** The codes, by librdkafka's names, of errors that no retry can cure. */
const PERMANENT: readonly number[] = Object.values({
  BAD_COMPRESSION: -198,
  INVALID_ARG: -186,
  SSL: -181,
  NOT_IMPLEMENTED: -170,
  AUTHENTICATION: -169,
  UNSUPPORTED_FEATURE: -165,
  AUTO_OFFSET_RESET: -140,
  OFFSET_OUT_OF_RANGE: 1,
  MSG_SIZE_TOO_LARGE: 10,
  TOPIC_EXCEPTION: 17,
  RECORD_LIST_TOO_LARGE: 18,
  INVALID_REQUIRED_ACKS: 21,
  INVALID_GROUP_ID: 24,
  INVALID_SESSION_TIMEOUT: 26,
  TOPIC_AUTHORIZATION_FAILED: 29,
  GROUP_AUTHORIZATION_FAILED: 30,
  CLUSTER_AUTHORIZATION_FAILED: 31,
  INVALID_TIMESTAMP: 32,
  UNSUPPORTED_SASL_MECHANISM: 33,
  UNSUPPORTED_VERSION: 35,
  UNSUPPORTED_FOR_MESSAGE_FORMAT: 43,
  POLICY_VIOLATION: 44,
  INVALID_TRANSACTION_TIMEOUT: 50,
  TRANSACTIONAL_ID_AUTHORIZATION_FAILED: 53,
  SASL_AUTHENTICATION_FAILED: 58,
  UNSUPPORTED_COMPRESSION_TYPE: 76,
  GROUP_MAX_SIZE_REACHED: 81,
  FENCED_INSTANCE_ID: 82,
  INVALID_RECORD: 87,
});

export function kafkaError(doing: string, { message, code }: NativeError, topic?: string): KafkaError {
  const error = new Error(`Kafka failed to ${doing}: ${message}${code in CURES ? `. ${CURES[code]}` : ''}`);
  return Object.assign(error, {
    name: 'KafkaError' as const,
    code,
    isPermanent: PERMANENT.includes(code),
    topic,
  });
}

export function call<T = void>(doing: string, start: (done: Callback<T>) => void): Promise<T> {
  return new Promise<T>((resolve, reject) =>
    start((error, result) => (error ? reject(error) : resolve(result))),
  ).catch((error: NativeError) => {
    throw kafkaError(doing, error);
  });
}

/** A failed connection says only "transport failure"; the reason, such as a refused login, comes as an event. */
export async function connect(client: NativeClient, brokers: string): Promise<void> {
  let reason: NativeError | undefined;
  let tokenFailure: Error | undefined;
  client.on(
    'event.error',
    (error: NativeError) => void (reason = PERMANENT.includes(reason?.code ?? 0) ? reason : error),
  );
  client.on('error', (error: Error) => void (tokenFailure = error));
  try {
    await call<unknown>(`connect to ${brokers}`, (done) => client.connect({ timeout: CONNECT_MILLIS }, done));
  } catch (error) {
    const cause = tokenFailure ? { message: tokenFailure.message, code: CLOSED.code } : reason;
    if (cause) throw kafkaError(`connect to ${brokers}`, cause);
    // So it says that it could not be made with these settings.
    throw Object.assign(
      error as KafkaError,
      (error as KafkaError).code === NOT_MADE && { isPermanent: true },
    );
  }
}
