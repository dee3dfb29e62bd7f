export type { KafkaCluster, OAuthBearerToken } from './client/client';
export type { KafkaReport } from './embedded/topic-sink';
export { type KafkaDecoder, type KafkaEncoder, KafkaFormat } from './formats';
export { readKafka, type AsyncReadKafkaOptions, type ReadKafkaOptions } from './read-kafka';
export type { KafkaRecord } from './records';
export { writeKafka, type AsyncWriteKafkaOptions, type WriteKafkaOptions } from './write-kafka';
export * from '../../cluster';
