import type { InstantLike } from '../../../model/instant';

/** A Kafka cluster, and how to reach it. */
export interface KafkaCluster {
  /** `host:port` of one or more brokers. */
  readonly brokers: readonly string[];
  /** librdkafka settings for every client, such as those for TLS and SASL. */
  readonly config?: Readonly<Record<string, string | number | boolean>>;
  /** For `sasl.mechanism: 'OAUTHBEARER'`: gives a token. Each client asks at its start, and again before that expires. */
  readonly oauthBearerToken?: () => OAuthBearerToken | Promise<OAuthBearerToken>;
}

export interface OAuthBearerToken {
  readonly value: string;
  readonly expiresAt: InstantLike;
  readonly principal?: string;
  /** SASL extensions, such as Confluent Cloud's `logicalCluster`. */
  readonly extensions?: Readonly<Record<string, string>>;
}

export interface Partition {
  readonly topic: string;
  readonly partition: number;
}

/** The offset is that of the next record to read. */
export interface Position extends Partition {
  readonly offset: number;
}

export interface GroupOffset extends Position {
  readonly metadata?: string | null;
}

/** A tombstone's value is `null`; an empty one has no bytes. */
export interface InboundRecord extends Position {
  readonly key: Uint8Array | null;
  readonly value: Uint8Array | null;
  readonly timestamp: number;
  readonly headers?: readonly Readonly<Record<string, Uint8Array | string | null>>[];
}

export interface OutboundRecord {
  readonly topic: string;
  /** Without it, the one that Java's producer would choose. */
  readonly partition?: number;
  readonly key: Uint8Array | null;
  readonly value: Uint8Array | null;
  /** The time of sending by default. */
  readonly timestamp?: number;
  readonly headers?: readonly Readonly<Record<string, Uint8Array | string>>[];
}

export interface Fetched {
  readonly records: readonly InboundRecord[];
  /** Partitions whose end was reached, with that end, which may lie past transaction markers. Records may have followed it. */
  readonly ends: readonly Position[];
}

/** The group waits until it is answered: with `assign` or `unassign`, or if it is cooperative with `add` or `remove`. */
export interface Rebalance {
  /** What is `'lost'` may be another's already. */
  readonly kind: 'assign' | 'revoke' | 'lost';
  readonly partitions: readonly Partition[];
}

/** Reads only committed records, and commits nothing by itself. */
export interface Consumer {
  /** Waits up to `waitMillis` for the first record, and takes those that have come with it. */
  poll(most: number, waitMillis: number): Promise<Fetched>;
  subscribe(topics: readonly string[]): void;
  takeRebalance(): Rebalance | undefined;
  assign(positions: readonly Position[]): void;
  unassign(): void;
  add(positions: readonly Position[]): void;
  remove(partitions: readonly Partition[]): void;
  setPaused(partitions: readonly Partition[], paused: boolean): void;
  /** The group's offsets, in the same order; `undefined` where it has none. */
  committed(partitions: readonly Partition[]): Promise<(GroupOffset | undefined)[]>;
  /** Resolves when the group's coordinator has them. */
  commit(positions: readonly GroupOffset[]): Promise<void>;
  close(): Promise<void>;
}

export interface Producer {
  /** Resolves when the brokers have acknowledged every record. */
  send(records: readonly OutboundRecord[]): Promise<void>;
  /**
   * Writes the records, all or none. Only with a `transactionalId`. A list is sent only when the one before it is
   * acknowledged, so no batch holds records of two.
   */
  transact(lists: readonly (readonly OutboundRecord[])[]): Promise<void>;
  /** Rejects as `transact` would, but leaves nothing to be read. */
  rehearse(record: OutboundRecord): Promise<void>;
  close(): Promise<void>;
}

export interface TopicFacts {
  /** A topic that is made anew has another. Brokers before 2.8 give all the same. */
  readonly id: string;
  readonly partitions: number;
}

/**
 * A partition's first offset, the one after its last stable record, or its high watermark, which is past the records
 * of open transactions too; or that of its first record from a time on, and -1 if there is none.
 */
export type OffsetKind = 'start' | 'stable' | 'high' | number;

export interface Admin {
  /** Those that don't exist are left out. */
  describe(topics: readonly string[]): Promise<Map<string, TopicFacts>>;
  /** In the same order. */
  offsets(partitions: readonly Partition[], kind: OffsetKind, timeout?: number): Promise<number[]>;
  /** Does nothing if it exists. */
  createTopic(
    topic: string,
    partitions: number,
    replicationFactor: number | undefined,
    config: Record<string, string>,
  ): Promise<void>;
  deleteTopic(topic: string): Promise<void>;
  deleteRecordsBefore(positions: readonly Position[]): Promise<void>;
  /** Says no if it has members. */
  deleteGroup(groupId: string): Promise<boolean>;
  close(): Promise<void>;
}

/** All that rxbeam needs of a Kafka client. */
export interface KafkaClient {
  /** The cluster's own `config` comes before `defaults`. */
  consumer(groupId: string, options?: { isCooperative?: boolean; defaults?: object }): Promise<Consumer>;
  /** With a `transactionalId`, it first fences any earlier producer that had it, and ends that one's transaction. */
  producer(transactionalId?: string, defaults?: object): Promise<Producer>;
  admin(): Admin;
}

/** What the client rejects with. */
export interface KafkaError extends Error {
  readonly name: 'KafkaError';
  readonly code: number;
  /** Whether trying again can't help, as with a refused login or a record that is too large. */
  readonly isPermanent: boolean;
  /** The one that refused a record, if that is known. */
  readonly topic?: string;
}

export function isKafkaError(error: unknown): error is KafkaError {
  return (error as Error | undefined)?.name === 'KafkaError';
}

export function isTransient(error: unknown): error is KafkaError {
  return isKafkaError(error) && !error.isPermanent;
}
