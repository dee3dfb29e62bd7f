export { resetOnKafka, type ResetOnKafkaOptions } from './reset-on-kafka';
export { runOnKafka, type RunOnKafkaOptions } from './run-on-kafka';
export type { PipelineFn } from './task';
export type { KafkaWorker, KafkaWorkerState } from './worker';
